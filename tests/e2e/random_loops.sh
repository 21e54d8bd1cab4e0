#!/usr/bin/env bash
# Seeded random loop programs, on which a run, enumeration and sampling must agree.
# SEEDS="1 2 3" tries others.
# shellcheck source=../support/static.sh
source "$(dirname "$0")/../support/static.sh"

# Bash's own RANDOM differs between its versions. Sets `picked` to one of the arguments.
pick() {
    state=$(((state * 1103515245 + 12345) % 2147483648))
    local choices=("$@")
    picked=${choices[state / 65536 % $#]}
}

# Counters stay within 0 to 63, and so indices within 0 to 135.
make_index() {
    local first
    pick "${counters[@]}"
    first=$picked
    pick "${counters[@]}"
    pick "$first" "$first" "$first" "$first + 1" "2 * $first" "$first + $picked" "63 - $first" "$first / 2" \
        "($first + 5) % 48" "$first >> 2" "MIN($first, 30)" 7
}

make_reference() {
    local row
    make_index
    row=$picked
    make_index
    pick "A[$row][$picked]" "A[$row][$picked]" "B[$row][$picked]" "C[$row][$picked]" "s[$row].v[($picked) % 3]" \
        "s[$picked].key" "*(v + 136 * ($row) + ($picked))"
}

make_statement() {
    local target first
    make_reference
    target=$picked
    make_reference
    first=$picked
    make_reference
    pick "$target = $first;" "$target += $first * $picked;" "$target = 1;" "sum += $first + $picked;"
    echo "$picked"
}

make_loop() {
    local name=i$1 outer
    pick "${counters[@]}"
    outer=$picked
    pick "$name = 0; $name < 60; $name++" "$name = 1; $name <= 40; $name++" "$name = 63; $name >= 0; $name--" \
        "$name = 0; $name < 64; $name += 3" "$name = $outer; $name < 50; $name++" "$name = 0; $name <= $outer; $name++" \
        "$name = $outer; $name > 0; $name -= 2" "$name = $outer; $name < MIN($outer + 8, 64); $name++" \
        "$name = 1; $name < 64; $name *= 2"
    echo "for (int $picked) {"
    local counters=("$name" "$name" "${counters[@]}")
    make_body $(($1 + 1))
    echo '}'
}

make_body() {
    local depth=$1 parts first
    pick 1 2 2 3
    for ((parts = picked; parts > 0; parts--)); do
        pick loop loop statement statement branch
        if ((depth == 0)) || [[ $picked == loop && $depth -lt 3 ]]; then
            make_loop "$depth"
            continue
        elif [[ $picked == branch ]]; then
            pick "${counters[@]}"
            first=$picked
            pick "${counters[@]}"
            pick "$first < $picked" "$first % 3 == 0" "$first > 20 && $picked != 9" "($first + $picked) & 1"
            echo "if ($picked)"
        fi
        make_statement
    done
}

make_program() {
    local state=$1 counters=(round)
    cat <<'END'
#define MIN(a, b) ((a) < (b) ? (a) : (b))
_Alignas(4096) double A[136][136], v[136 * 136];
_Alignas(4096) float B[136][137];
_Alignas(4096) short C[136][256];
_Alignas(4096) struct { int key; double v[3]; char name[8]; } s[136];
int main(void) {
double sum = 0;
for (int round = 0; round < 3; round++) {
END
    make_body 0
    make_body 0
    echo '} }'
}

test_random_programs() {
    local seed caches=(2K:2:64 4K:full:32 1K:1:16 3K:3:64)
    for seed in ${SEEDS:-1 2 3 4 5}; do
        make_program "$seed" >"random$seed.c"
        expect_agreement "random$seed.c" -w --cache "${caches[seed % 4]}"
    done
}

run_tests
