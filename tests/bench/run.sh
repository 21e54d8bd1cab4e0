#!/usr/bin/env bash
# The benchmark: run.sh BUILD_FOLDER [PART...]. docs/performance.md explains the figures.
set -euo pipefail
build=$1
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

(($# > 0)) || set -- memory redraw
for part in "$@"; do
    "bench_$part"
done
