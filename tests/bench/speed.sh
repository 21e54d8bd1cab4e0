# shellcheck shell=bash disable=SC2154
# The benchmark's parts on runs and traces. reuseview's times include building the program.

time_valgrind() {
    time_command valgrind --tool="$1" --"$1"-out-file=/dev/null --D1=32768,8,64 "${@:2}" "$work/native"
}

bench_speed() {
    echo "== An exact run: its time over the native one; how many times as fast as each peer it is;" \
        "and its peak memory over theirs"
    heading native Cachegrind Callgrind native:KiB Cachegr.:KiB Callgr.:KiB
    local program native cachegrind callgrind peaks
    for program in "${programs[@]}"; do
        time_native "$program"
        native=$ms peaks=("$kib")
        time_valgrind cachegrind --cache-sim=yes
        cachegrind=$ms peaks+=("$kib")
        time_analysis exact.json "$program" "${flags[@]}"
        local own=$ms peak=$kib
        ROUNDS=1 time_valgrind callgrind --cacheuse=yes
        callgrind=$ms
        row "$(basename "$program" .c)" "$(ratio "$own" "$native")" "$(ratio "$cachegrind" "$own")" \
            "$(ratio "$callgrind" "$own")" "$(ratio "$peak" "${peaks[0]}")" "$(ratio "$peak" "${peaks[1]}")" \
            "$(ratio "$peak" "$kib")"
    done
    means
}

# A program that has the macro SCALE is made to run for about a second.
bench_sample() {
    echo "== --sample: its time over the native one, and how many times as fast as the exact run it is"
    heading native exact
    local program native exact errors=()
    for program in "${programs[@]}"; do
        flags=("${given_flags[@]}")
        time_native "$program"
        if grep -qw SCALE "$program"; then
            flags+=("-DSCALE=$((ms < 1000 ? (1000 + ms / 2) / ms : 1))")
            time_native "$program"
        fi
        native=$ms
        ROUNDS=1 time_analysis exact.json "$program" "${flags[@]}"
        exact=$ms
        time_analysis sample.json --sample "$program" "${flags[@]}"
        row "$(basename "$program" .c)" "$(ratio "$ms" "$native")" "$(ratio "$exact" "$ms")"
        errors+=("$(basename "$program" .c) $(jq -cs -f "$tests/support/accuracy.jq" "$work"/{exact,sample}.json)")
    done
    means
    printf 'off by: %s\n' "${errors[@]}"
}

bench_scaling() {
    echo '== An exact run with ten times the work on the same data: time for each access, and memory'
    heading time memory
    local name base peak
    for name in hashing stencil sorting; do
        time_analysis once.json "$tests/bench/workloads/$name.c"
        base=$(jq "$ms / .totals.accesses" "$work/once.json") peak=$kib
        ROUNDS=1 time_analysis often.json "$tests/bench/workloads/$name.c" -DSCALE=10
        row $name "$(ratio "$(jq "$ms / .totals.accesses" "$work/often.json")" "$base")" "$(ratio "$kib" "$peak")"
    done
}

bench_traces() {
    echo '== A trace file of 50 million accesses: how many times as fast two jobs are as one'
    heading u64 hex
    local pattern format alone cells
    for pattern in product skewed uniform; do
        cells=()
        for format in u64 hex; do
            "$build/tests/bench_trace" $pattern 50000000 $format >"$work/trace"
            time_analysis trace.json --trace "$work/trace" --jobs 1
            alone=$ms
            time_analysis trace.json --trace "$work/trace" --jobs 2
            cells+=("$(ratio "$alone" "$ms")")
        done
        row $pattern "${cells[@]}"
    done
    means
}
