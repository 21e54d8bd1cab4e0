#!/usr/bin/env bash
# Short, seeded runs of libFuzzer on the trace readers and on the loader of reports. RUNS and SEED
# choose a longer or another one.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# Each sample comes plain, compressed and as UTF-16, behind the byte that lets the content decide.
write_corpus() {
    mkdir samples corpus
    printf '==7== Lackey\n--7--   SCHED[2]:  acquired lock (x)\nI  0400,3\n L 10,8\n M 1f,4\n' >samples/lackey
    printf '2 400\n0 1a # first\n1 2b remark\n4 0\n' >samples/din
    printf 'i 400 3\nr 0x1a 8\nw 2b 10\nv 0 0\n' >samples/extended
    printf '\xef\xbb\xbfMy list\r\n0x10, 0X2F;"0xffffffffffffffff"\r\n' >samples/list
    printf '10 18446744073709551615\n1,024\n' >samples/decimal
    printf '\x10\x20\0\0\0\0\0\0\x18\x20\0\0\0\0\xff\xff' >samples/raw
    local sample filter
    for sample in samples/*; do
        for filter in cat 'gzip -n' 'zstd -q' 'iconv -f latin1 -t utf-16'; do
            { printf '\0' && $filter <"$sample"; } >"corpus/${sample#*/}.${filter%% *}"
        done
    done
}

# build_fuzzer SOURCE...: compiles them side by side.
build_fuzzer() {
    local flags libraries packages=(glib-2.0 zlib libzstd libcjson libpng)
    local sanitizers=('-fsanitize=fuzzer,address,undefined' -fno-sanitize-recover=all)
    read -ra flags < <(pkg-config --cflags "${packages[@]}")
    read -ra libraries < <(pkg-config --libs "${packages[@]}")
    local source objects=()
    for source in "$@"; do
        objects+=("${#objects[@]}.o")
        printf '%s\0' "$source" -o "${objects[-1]}"
    done >steps
    xargs -0 -n 3 -P "$(nproc)" "$clang" -c -gline-tables-only -O0 -D_GNU_SOURCE "${sanitizers[@]}" \
        -I"$root" -I"$root/analysis" "${flags[@]}" <steps
    "$clang" "${sanitizers[@]}" "${objects[@]}" "${libraries[@]}" -lm -o fuzzer
}

# fuzz RUNS OPTION...
fuzz() {
    local runs=${RUNS:-$1} launcher=(setarch -R)
    shift
    # The sanitizers of older clangs cannot start under the wide randomization of newer kernels.
    "${launcher[@]}" true 2>/dev/null || launcher=()
    G_SLICE=always-malloc "${launcher[@]}" ./fuzzer -seed="${SEED:-1}" -runs="$runs" -reload=0 "$@" corpus 2>log ||
        fail "$(tail -n 60 log)"
    expect_text log "Done $runs runs"
}

test_readers() {
    build_fuzzer "$root"/tests/{fuzz/readers.c,support/pieces.c} "$root"/analysis/trace/read/*.c
    write_corpus
    fuzz 5000 -max_len=512
}

write_reports() {
    mkdir corpus
    cat >small.c <<'END'
struct particle { double x, y; char name[16]; } all[12]; /* é → 𝄞 */
double sums[12];
int main(void) {
    for (int round = 0; round < 2; round++) {
        for (int i = 0; i < 12; i++) sums[i] += all[i].x;
        for (int i = 0; i < 12; i++) all[i].y = sums[i];
    }
}
END
    reuseview small.c --cache 128:2:32 --json small.json
    jq -c '.advice += [{kind: "fuse", file: "small.c", line: 5, message: "Fuse.", misses: 1, pairs: [0, 1]},
                       {kind: "pad", file: "small.c", line: 1, message: "Pad.", pairs: []}]' small.json >corpus/small
    reuseview corpus/small --no-sources --json - | jq -c . >corpus/bare
    jq -c '.sources = [] | del(.steps, .stream)' "$root/tests/saved/report-1-sampled.json" >corpus/sampled
    jq -c . "$root/tests/saved/report-1-grown.json" >corpus/grown
    iconv -t UTF-16 corpus/bare >corpus/wide
}

# Everything that reads a report is in it, but for the terminal itself.
test_reports() {
    local source sources=()
    for source in "$root"/{analysis/report,tui,cli/review}/*.c; do
        [[ $source == */compose*.c || $source == */terminal.c ]] || sources+=("$source")
    done
    build_fuzzer "$root/tests/fuzz/reports.c" "${sources[@]}" "$root"/debuginfo/{source,lexer,spelling}.c \
        "$root"/analysis/engine/geometry.c
    write_reports
    fuzz 1500 -max_len=65536 -timeout=60
}

run_tests
