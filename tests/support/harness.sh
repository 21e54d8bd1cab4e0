# shellcheck shell=bash
# The harness of the shell tests. A script defines functions named test_*, then calls run_tests.
# Each test runs in an empty folder of its own, and stops at the first command that fails.
# A script's arguments choose tests by name. Otherwise TESTS=large chooses those named test_large_*,
# which are about accuracy at sizes that are slow under the sanitizers, and TESTS=small the others.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${REUSEVIEW_BUILD:-$root/build}
export samples=$root/samples clang=clang-${LLVM_MAJOR:-14}
export PATH=$build/bin:$PATH LC_ALL=C.UTF-8
unset NO_COLOR COLORTERM COLORFGBG VISUAL EDITOR REUSEVIEW_CLANG TMUX
chosen=("$@")

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

expect_equal() {
    [[ $1 == "$2" ]] || fail "${3:-value}: expected '$2', got '$1'"
}

# expect_text FILE TEXT
expect_text() {
    grep -qF -- "$2" "$1" || fail "'$2' is not in $1:"$'\n'"$(cat "$1")"
}

expect_no_text() {
    ! grep -qF -- "$2" "$1" || fail "'$2' is in $1:"$'\n'"$(cat "$1")"
}

# expect_status STATUS COMMAND...: leaves its output in the files out and err.
expect_status() {
    local expected=$1 status=0
    shift
    "$@" >out 2>err || status=$?
    ((status == expected)) || fail "$* gave status $status, not $expected:"$'\n'"$(cat err)"
}

# expect_error TEXT ARGUMENTS...: reuseview ends with status 2 and one error that holds the text.
expect_error() {
    local text=$1
    shift
    expect_status 2 reuseview "$@"
    expect_equal "$(grep -c '^reuseview: error: ' err)" 1 "errors in $(cat err)"
    expect_text err "$text"
    [[ ! -s out ]] || fail "an error left output: $(cat out)"
}

# analyse ARGUMENTS...: writes report.json.
analyse() {
    expect_status 0 reuseview --json report.json "$@"
}

# query FILTER: asks report.json. ref("a[i]") are the references with that text, and
# pair("a[i]"; "b[j]") the pairs between two texts.
query() {
    jq -cr '. as $report | def text: . as $id | $report.references[] | select(.id == $id) | .text;
        def ref($text): $report.references[] | select(.text == $text);
        def pair($use; $reuse): $report.pairs[] | select((.use | text) == $use and (.reuse | text) == $reuse);
        def object($name): $report.data[] | select(.name == $name);'"$1" report.json | paste -sd ' '
}

# expect_json FILTER VALUE
expect_json() {
    expect_equal "$(query "$1")" "$2" "$1"
}

# expect_no_controls FILE...: nothing but tabs and line feeds.
expect_no_controls() {
    ! LC_ALL=C grep -aqP '[\x00-\x08\x0b-\x1f\x7f]|\xc2[\x80-\x9f]' "$@" || fail 'a control character got out'
}

# await COMMAND...: repeats it until it succeeds, and fails after $PATIENCE seconds, or a minute.
await() {
    local deadline=$((SECONDS + ${PATIENCE:-60}))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.03
    done
}

# has_ended PID
has_ended() {
    [[ ! -e /proc/$1/status ]] || grep -q '^State:.Z' "/proc/$1/status"
}

# Scripts that start servers replace this.
tidy_up() {
    :
}

# run_test NAME FOLDER, in a subshell.
run_test() {
    set -eo pipefail
    cd "$2/work"
    export TMPDIR=$2/tmp XDG_CONFIG_HOME=$2/config
    trap tidy_up EXIT
    "$1" </dev/null
}

list_tests() {
    case ${TESTS:-} in
    large) compgen -A function test_large_ ;;
    small) compgen -A function -X 'test_large_*' test_ ;;
    *) compgen -A function test_ ;;
    esac
}

run_tests() {
    local name folder status passed=0 failed=0
    ((${#chosen[@]} > 0)) || mapfile -t chosen < <(list_tests)
    for name in "${chosen[@]}"; do
        folder=$(mktemp -d)
        mkdir "$folder/work" "$folder/tmp"
        (run_test "$name" "$folder")
        status=$?
        rm -rf "$folder"
        if ((status == 0)); then
            passed=$((passed + 1))
        else
            failed=$((failed + 1))
            echo "failed: $name"
        fi
    done
    echo "$passed passed, $failed failed"
    ((passed > 0 && failed == 0))
}
