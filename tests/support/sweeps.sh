# shellcheck shell=bash
# Reports whose counts follow from the definitions, for the tests that compare and export them.

# sweep NAME ROUNDS: a function that reads 1024 lines so many times. They are twice the cache, so
# each round misses 1024 times, and each but the first makes 1024 long reuses.
sweep() {
    cat <<END
static _Alignas(4096) char $1[1024][64];
int over_$1(void) {
    int sum = 0;
    for (int round = 0; round < $2; round++)
        for (int i = 0; i < 1024; i++)
            sum += $1[i][0];
    return sum;
}
END
}

# save_sweeps REPORT NAME=ROUNDS...: of a prog.c that has those sweeps, in that order.
save_sweeps() {
    local report=$1 part calls=''
    shift
    for part in "$@"; do
        sweep "${part%=*}" "${part#*=}"
        calls+=" + over_${part%=*}()"
    done >prog.c
    echo "int main(void) { return 0$calls; }" >>prog.c
    reuseview prog.c --json "$report"
}

# edit FILE FILTER [JQ OPTION...]
edit() {
    jq "${@:3}" "$2" "$1" >edited
    mv edited "$1"
}

# advise REPORT KIND MESSAGE: replaces its advice by one piece, on the first pair.
advise() {
    # shellcheck disable=SC2016
    edit "$1" '.advice = [.pairs[0] | {kind: $kind, file: .carrier.file, line: .carrier.line, message: $message,
        misses: .long_reuses, pairs: [0]}]' --arg kind "$2" --arg message "$3"
}

# expect_in FILE FILTER VALUE
expect_in() {
    expect_equal "$(jq -cr "$2" "$1" | paste -sd ' ')" "$3" "$2"
}
