#!/usr/bin/env bash
# The benchmark: run.sh BUILD_FOLDER [PART...] [FILE.c...] [COMPILER FLAGS].
# docs/performance.md explains the figures.
# run.sh BUILD_FOLDER -- ARGUMENTS... holds static analysis against the run of any program.
set -euo pipefail
build=$1
tests=$(dirname "$0")/..
shift
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# shellcheck source=timing.sh
source "$tests/bench/timing.sh"
# shellcheck source=speed.sh
source "$tests/bench/speed.sh"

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
        time_analysis few.json "$work/lines.c" -w -DLINES=1000000L -DSTRIDE=$stride
        few=$kib
        time_analysis many.json "$work/lines.c" -w -DLINES=10000000L -DSTRIDE=$stride
        many=$kib
        echo "lines $stride bytes apart: $(((many - few) * 1024 / 9000000)) bytes more a line," \
            "$((many * 1024 / 10000000)) with all else"
    done
    time_analysis many.json "$work/lines.c" -w -DLINES=10000000L -DSTRIDE=1088 --max-distance 65536
    echo "the last with --max-distance 65536: $(ratio "$kib" "$many") times the memory"
}

bench_redraw() {
    echo '== The slowest key at 200x60, with 100,000 lines of source and 10,000 pairs'
    "$build/tests/bench_redraw"
}

# against_run ARGUMENTS...: forced sampling, with the run as its peer.
against_run() {
    time_analysis run.json "$@"
    local run=$ms
    time_analysis static.json --static=sample "$@"
    echo "$(jq .totals.accesses "$work/run.json") accesses, $ms ms, $((run / ms)) times as fast as the run"
    echo "  off by $(jq -cs -f "$tests/support/accuracy.jq" "$work/run.json" "$work/static.json")"
}

bench_static() {
    echo '== Static analysis against a run, and at 2 and 20 times the size'
    local kernel base size
    for kernel in product elimination relaxation; do
        printf '%s: ' $kernel
        against_run "$tests/bench/kernels.c" -DKERNEL=$kernel -DN=1000
        for size in 1000 2000 20000; do
            time_analysis static.json --static "$tests/bench/kernels.c" -DKERNEL=$kernel -DN=$size
            ((size != 1000)) || base=$ms
            echo "  N=$size: $((100 * ms / base))% of the time, $((kib / 1024)) MiB"
        done
    done
}

bench_advice() {
    echo "== The samples' native speed-ups from their first advice"
    # shellcheck source=../support/course.sh
    source "$tests/support/course.sh"
    local lesson before kind after sizes slow speedups=()
    for lesson in "${course[@]}"; do
        read -r before kind after sizes <<<"$lesson"
        read -ra flags <<<"$sizes"
        time_native "$tests/../samples/$before.c"
        slow=$ms
        time_native "$tests/../samples/$after.c"
        speedups+=("$(ratio "$slow" "$ms")")
        printf '%-20s %-15s %6s\n' "$before" "$kind" "${speedups[-1]}"
    done
    printf '%-36s %6s\n' 'geometric mean' "$(geometric_mean "${speedups[@]}")"
}

if [[ ${1:-} == -- ]]; then
    against_run "${@:2}"
    exit
fi
parts=() programs=() given_flags=()
for word in "$@"; do
    case $word in
    -*) given_flags+=("$word") ;;
    *.c) programs+=("$word") ;;
    *)
        declare -F "bench_$word" >/dev/null || {
            echo "bench: $word is no C file, and no part: $(compgen -A function bench_ | cut -c 7- | paste -sd ' ')" >&2
            exit 2
        }
        parts+=("$word")
        ;;
    esac
done
((${#parts[@]} > 0 || ${#programs[@]} == 0)) || parts=(speed sample)
((${#parts[@]} > 0)) || parts=(speed sample scaling traces memory static advice redraw)
((${#programs[@]} > 0)) || programs=("$tests"/bench/workloads/*.c)
for part in "${parts[@]}"; do
    flags=("${given_flags[@]}")
    "bench_$part"
done
