#!/usr/bin/env bash
# Runs the commands of docs/lab.md, and holds the bold figures of its answers against the results.
# shellcheck source=../support/screen.sh
source "$(dirname "$0")/../support/screen.sh"

lab=$root/docs/lab.md

# Sets `words` to those of the lab's next command, and analyses it.
next_command() {
    read -ra words <<<"${commands[0]}"
    commands=("${commands[@]:1}")
    analyse "${words[@]:1}"
}

# figures FILTER...: the next command's, one for each filter.
figures() {
    next_command
    local filter
    for filter in "$@"; do
        found+=("$(query "$filter")")
    done
}

# figure_after WORDS: the number that follows them on the screen.
figure_after() {
    see "$1"
    found+=("$(grep -oP -m 1 "$1 \K\d+" screen)")
}

test_the_lab() {
    local commands words found=()
    ln -s "$samples" samples
    mapfile -t commands < <(grep '^    reuseview ' "$lab")
    figures .totals.accesses .totals.cold
    browse "${words[@]:1}"
    press 6 Right Right
    see 'Access 3 ' 'reads A[0][1]' 'Hit'
    figure_after 'LRU stack: distance'
    press x
    see 'Conflict miss' 'reads A[0][0]'
    figure_after 'Access'
    figure_after 'LRU stack: distance'
    figures .totals.cold .totals.misses.capacity
    figures .totals.misses.capacity
    figures '.totals.misses | 100 * .conflict / add | round'
    figures .totals.misses.conflict
    figures .totals.misses.conflict
    figures '100 * .pairs[0].utilization' .totals.misses.capacity
    figures .totals.misses.capacity
    figures 'pair("B[k][j]"; "B[k][j]").long_reuses' '100 * .pairs[0].utilization'
    figures '.pairs[0].formulas[0] | select(.distance == "9*N/8").leaves[0].from.N'
    figures .totals.long_reuses
    figures .totals.long_reuses
    expect_equal "${#commands[@]}" 0 'commands that were not run'
    expect_equal "${found[*]}" "$(grep -oP '\*\*\K[\d,.]+(?=\*\*)' "$lab" | tr -d , | paste -sd ' ')" 'the answers'
}

run_tests
