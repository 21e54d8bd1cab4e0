# shellcheck shell=bash
# Holds static analysis against runs.
# shellcheck source=../support/harness.sh
source "$(dirname "${BASH_SOURCE[0]}")/harness.sh"

# expect_close EXACT.json ESTIMATE.json: within the targets of docs/static.md.
expect_close() {
    jq -cs -f "$root/tests/support/accuracy.jq" "$1" "$2" >errors
    jq -e '.accesses == 0 and .share <= 2 and .long_reuses <= 3 and .miss_ratio <= 0.5 and .utilization <= 3' \
        errors >/dev/null || fail "the estimate is off by $(cat errors)"
}

# expect_agreement ARGUMENTS...: enumeration gives the counts of a run, and sampling comes close.
# The arrays must be aligned to the cache's sets.
expect_agreement() {
    local counts='{complete, exact, totals, pairs, references, histogram}'
    echo "comparing $*"
    analyse "$@"
    mv report.json run.json
    analyse --static=exact "$@"
    diff <(jq "$counts" run.json) <(jq "$counts" report.json) >differences || fail "$(head -20 differences)"
    analyse --static=sample "$@"
    expect_json '.totals.samples > 0 or .totals.accesses == 0' true
    expect_close run.json report.json
}
