#!/usr/bin/env bash
# Recorded traces: their figures, formats and errors.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

exact=(--cache 512:full:1 --histogram exact)
bins='[.histogram[] | [.min, .count]]'

# distances LETTERS...: the distance of each access, from what it adds to the histogram.
distances() {
    local letter
    echo '{"histogram": []}' >before.json
    : >list
    for letter in "$@"; do
        printf '0x%x\n' "'$letter" >>list
        analyse --trace list "${exact[@]}"
        jq -r --slurpfile before before.json '(.histogram - $before[0].histogram)[0].min // "cold"' report.json
        mv report.json before.json
    done | paste -sd ' '
}

# Tables I and II of Niu, Dinan, Lu and Sadayappan's paper on PARDA. The first is the start of the
# second, whose local distances are those of its two chunks.
test_parda_tables() {
    local first="cold cold cold cold 1 0 cold cold cold 5"
    expect_equal "$(distances d a c b c c g e f a f b c)" "$first 1 5 5"
    expect_equal "$(distances e f a f b c)" "cold cold cold 1 cold cold"
    printf '0x%x ' \'{d,a,c,b,c,c,g,e,f,a} >table
    analyse --trace table "${exact[@]}"
    expect_json "[.method, .totals.accesses, .totals.cold, $bins]" '["trace",10,7,[[0,1],[1,1],[5,1]]]'
}

write_addresses() {
    awk 'BEGIN { x = 1; for (i = 0; i < 3000; i++) { x = (x * 75 + 74) % 65537; print 40960 + x % 700 } }' >dec
}

test_every_format_agrees_with_an_lru_list() {
    write_addresses
    local expected file filter address
    expected=$(awk '{ for (d = n; d > 0 && stack[d] != $1; d--);
            if (d) count[n - d]++; else d = ++n
            for (; d < n; d++) stack[d] = stack[d + 1]
            stack[n] = $1 }
        END { for (d in count) print "[" d "," count[d] "]" }' dec | jq -cs sort)
    awk '{ printf "%x\n", $1 }' dec >hex
    awk '{ printf "I  %x,3\n %s %x,1\n", 4096 + NR % 7, NR % 2 ? "L" : "S", $1 }' dec >lackey
    awk '{ printf "2 400\n%d %x\n", NR % 2, $1 }' dec >din
    awk '{ printf "%s %x 1\n", NR % 2 ? "r" : "w", $1 }' dec >extended
    while read -r address; do
        printf '%b' "\\x${address:2}\\x${address:0:2}\\0\\0\\0\\0\\0\\0"
    done <hex >u64
    for file in hex lackey din extended u64; do
        for filter in cat gzip zstd; do
            $filter <"$file" | analyse --trace - "${exact[@]}"
            expect_json "$bins" "$expected"
            expect_json '[.warnings, .complete]' '[[],true]'
        done
    done
    analyse --trace dec --trace-format dec "${exact[@]}"
    expect_json "$bins" "$expected"
}

test_lackey_counts() {
    # Two sets of one 16-byte line. 0 and 20 evict each other; the store at 1c reaches into two lines.
    printf 'I  400,3\n M 0,4\nI  403,3\n L 20,4\nI  406,2\n L 0,4\n S 1c,8\n' >trace
    analyse --trace trace --cache 32:1:16
    expect_json '.totals | [.accesses, .misses]' '[6,{"cold":3,"capacity":1,"conflict":1}]'
    expect_json '.references[] | [.text, .kind, .line, .accesses]' \
        '["0x400","read",0,1] ["0x400","write",0,1] ["0x403","read",0,1] ["0x406","read",0,1] ["0x406","write",0,2]'
    expect_json 'pair("0x403"; "0x406") | [.long_reuses, .utilization]' '[1,0.25]'
    expect_status 0 reuseview report.json --json again.json
    cmp report.json again.json
}

test_line_use_is_unknown_without_sizes() {
    echo 0x0 0x40 0x80 0x0 >list
    analyse --trace list --cache 128:full
    expect_json '[.access_sizes, .totals.long_reuses]' '[false,1]'
    expect_status 0 reuseview report.json
    expect_text out "Line use is unknown"
    expect_no_text out "2%"
}

test_nothing_is_skipped_in_silence() {
    printf 'Week 3\n0 1a first\n4 0\n1 2b\n' >din
    analyse --trace din
    expect_json '[.totals.accesses, .complete]' '[2,false]'
    expect_text err "line 1 of din was skipped as a title: 'Week 3'"
    expect_text err "skipped as a comment: 1 line of din, from line 2"
    expect_text err "are not simulated: 1 line of din, from line 3"
}

test_compressed_files() {
    write_addresses
    local packer
    for packer in gzip zstd; do
        $packer <dec >packed
        cat packed packed >twice
        analyse --trace twice --trace-format dec
        expect_json .totals.accesses 6000
        head -c -3 packed >short
        expect_error "short is truncated: its $packer data" --trace short --trace-format dec
        cat packed dec >mixed
        expect_error "mixed has damaged $packer data" --trace mixed --trace-format dec
        $packer </dev/null >nothing
        expect_error "nothing is empty" --trace nothing
    done
}

test_bad_input() {
    printf '0x10\n\033[2J\n' >trace
    expect_error "trace has a bad line 2, '\\x1b[2J'" --trace trace
    expect_error "standard input is empty" --trace -
    expect_error "cannot read missing" --trace missing
    expect_error "Is a directory" --trace .
    expect_error "is a program, not a trace" --trace "$build/bin/reuseview"
    expect_error "an address trace after --trace" trace
    echo 0x10 >trace
    expect_error "the values are lackey, din, hex, dec and u64" --trace trace --trace-format csv
    expect_error "--binary needs --trace" --binary trace
    expect_error "--trace is given twice" --trace trace --trace trace
    expect_error "goes after --binary" --trace trace ./program
    expect_error "--static does not go with --trace" --trace trace --static
    expect_error "name it with --binary" --trace trace --function main
    expect_error "trace is not a 64-bit ELF program" --trace trace --binary trace
    expect_status 2 reuseview --trace trace --json trace
    expect_equal "$(cat trace)" 0x10
}

test_a_signal_ends_an_endless_trace() {
    mkfifo pipe
    reuseview --trace pipe --json report.json 2>err &
    local reader=$! status=0
    exec 3>pipe
    # Far more than a pipe holds, so most has been read when this returns. The last one is cut.
    awk 'BEGIN { for (i = 0; i < 300000; i++) print "0x4000"; printf "0x4" }' >&3
    kill -TERM $reader
    wait $reader || status=$?
    expect_equal $status 3
    expect_json '[.complete, .totals.cold, .totals.accesses > 0]' '[false,1,true]'
}

run_tests
