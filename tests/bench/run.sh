#!/usr/bin/env bash
# The benchmark: run.sh BUILD_FOLDER [PART...]. docs/performance.md explains the figures.
# run.sh BUILD_FOLDER -- ARGUMENTS... holds static analysis against the run of any program.
set -euo pipefail
build=$1
tests=$(dirname "$0")/..
shift
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# peak_kib ARGUMENTS...: the most memory that reuseview, or anything it starts, has held.
peak_kib() {
    /usr/bin/time -f %M -o "$work/peak" "$build/bin/reuseview" "$@" --json "$work/report.json" >/dev/null
    cat "$work/peak"
}

# Reading untouched memory costs the program itself nothing, so the peak is the engine's. The peer
# is the same number of accesses to a tenth of the lines.
bench_memory() {
    echo '== Memory for each distinct line, from 1 to 10 million lines'
    cat >"$work/lines.c" <<'END'
#include <sys/mman.h>
int main(void) {
    volatile char *memory = mmap(0, LINES * STRIDE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    for (long i = 0; i < 30000000; i++)
        memory[i % LINES * STRIDE];
}
END
    local stride few many
    for stride in 64 1088; do
        few=$(peak_kib "$work/lines.c" -w -DLINES=1000000L -DSTRIDE=$stride)
        many=$(peak_kib "$work/lines.c" -w -DLINES=10000000L -DSTRIDE=$stride)
        echo "lines $stride bytes apart: $(((many - few) * 1024 / 9000000)) bytes more a line," \
            "$((many * 1024 / 10000000)) with all else"
    done
}

bench_redraw() {
    echo '== The slowest key at 200x60, with 100,000 lines of source and 10,000 pairs'
    "$build/tests/bench_redraw"
}

# timed REPORT ARGUMENTS...: prints the milliseconds and the peak KiB of one analysis.
timed() {
    local report=$work/$1
    shift
    /usr/bin/time -f '%e %M' -o "$work/time" "$build/bin/reuseview" "$@" --json "$report" >/dev/null
    awk '{ print int($1 * 1000), $2 }' "$work/time"
}

# against_run ARGUMENTS...: forced sampling, with the run as its peer.
against_run() {
    local run static
    read -r run _ < <(timed run.json "$@")
    read -r static _ < <(timed static.json --static=sample "$@")
    echo "$(jq .totals.accesses "$work/run.json") accesses, $static ms, $((run / static)) times as fast as the run"
    echo "  off by $(jq -cs -f "$tests/support/accuracy.jq" "$work/run.json" "$work/static.json")"
}

bench_static() {
    echo '== Static analysis against a run, and at 2 and 20 times the size'
    local kernel base time peak size
    for kernel in product elimination relaxation; do
        printf '%s: ' $kernel
        against_run "$tests/bench/kernels.c" -DKERNEL=$kernel -DN=1000
        for size in 1000 2000 20000; do
            read -r time peak < <(timed static.json --static "$tests/bench/kernels.c" -DKERNEL=$kernel -DN=$size)
            ((size != 1000)) || base=$time
            echo "  N=$size: $((100 * time / base))% of the time, $((peak / 1024)) MiB"
        done
    done
}

if [[ ${1:-} == -- ]]; then
    against_run "${@:2}"
    exit
fi
(($# > 0)) || set -- memory redraw static
for part in "$@"; do
    "bench_$part"
done
