# shellcheck shell=bash disable=SC2154,SC2034
# The benchmark's stopwatch. Each time_* function sets $ms, the least wall time of $ROUNDS runs, and
# $kib, the most memory that any one of the command's processes has held.

time_command() {
    local round start took
    ms=
    for ((round = 0; round < ${ROUNDS:-1}; round++)); do
        start=${EPOCHREALTIME/[.,]/}
        /usr/bin/time -f %M -o "$work/peak" "$@" </dev/null >/dev/null 2>"$work/errors" || {
            cat "$work/errors" >&2
            echo "bench: $* has failed" >&2
            exit 2
        }
        took=$(((${EPOCHREALTIME/[.,]/} - start) / 1000 + 1))
        [[ -n $ms ]] && ((ms <= took)) || ms=$took
    done
    kib=$(cat "$work/peak")
}

# time_analysis REPORT ARGUMENTS...
time_analysis() {
    time_command "$build/bin/reuseview" "${@:2}" --json "$work/$1"
}

# time_native FILE.c: builds $work/native with $flags. Such runs are short, so it takes more of them.
time_native() {
    clang -O2 -gdwarf-4 -w "$1" "${flags[@]}" -lm -o "$work/native"
    ROUNDS=$((${ROUNDS:-1} + 2)) time_command "$work/native"
}

ratio() {
    awk -v a="$1" -v b="$2" 'BEGIN { printf "%.2f", a / b }'
}

geometric_mean() {
    printf '%s\n' "$@" | awk '{ sum += log($1) } END { printf "%.2f", exp(sum / NR) }'
}

# A table: `heading` names its columns, `row NAME RATIO...` prints one, and `means` sums them up.
heading() {
    rows=()
    print_cells '' "$@"
}

print_cells() {
    printf '%-16s' "$1"
    printf ' %12s' "${@:2}"
    echo
}

row() {
    rows+=("${*:2}")
    print_cells "$@"
}

means() {
    local column cells=() values
    for ((column = 1; column <= $(wc -w <<<"${rows[0]}"); column++)); do
        mapfile -t values < <(printf '%s\n' "${rows[@]}" | cut -d ' ' -f $column)
        cells+=("$(geometric_mean "${values[@]}")")
    done
    print_cells 'geometric mean' "${cells[@]}"
}
