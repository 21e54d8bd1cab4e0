#!/usr/bin/env bash
# A short, seeded run of libFuzzer on the trace readers. RUNS and SEED choose a longer or another one.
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

test_readers() {
    local flags
    read -ra flags < <(pkg-config --cflags --libs glib-2.0 zlib libzstd)
    "$clang" -g -O1 -D_GNU_SOURCE -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
        -I"$root" -I"$root/analysis" "$root"/tests/{fuzz/readers.c,support/pieces.c} \
        "$root"/analysis/trace/read/*.c "${flags[@]}" -o fuzzer
    write_corpus
    # The sanitizers of older clangs cannot start under the wide randomization of newer kernels.
    local launcher=(setarch -R)
    "${launcher[@]}" true 2>/dev/null || launcher=()
    G_SLICE=always-malloc "${launcher[@]}" ./fuzzer -seed="${SEED:-1}" -runs="${RUNS:-5000}" -max_len=512 \
        -reload=0 corpus 2>log || fail "$(tail -n 60 log)"
    expect_text log "Done ${RUNS:-5000} runs"
}

run_tests
