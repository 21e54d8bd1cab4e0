#!/usr/bin/env bash
# The structure of --sarif.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"
# shellcheck source=../support/sweeps.sh
source "$root/tests/support/sweeps.sh"

# expect_sarif FILTER VALUE: of the one run that report.json gives.
expect_sarif() {
    expect_status 0 reuseview report.json --sarif -
    expect_in out "def place: .physicalLocation | [.artifactLocation.uri, .region[]]; .runs[0] | $1" "$2"
}

test_there_is_a_rule_for_each_kind_of_advice() {
    save_sweeps report.json a=1
    edit report.json '.advice = [] | .warnings = ["mind this"]'
    expect_sarif '.tool.driver.rules[] | select(.shortDescription.text and .fullDescription.text and .help.text).id' \
        "$(jq -r '."$defs".advice.properties.kind.enum | join(" ")' "$root/docs/report.schema.json")"
    expect_sarif '.results, .invocations[0].toolExecutionNotifications[].message.text' '[] mind this'
    expect_in out '.version, (.runs | length), .runs[0].tool.driver.name' '2.1.0 1 reuseview'
}

# The comment has 11 bytes between its blanks, which are 5 units of UTF-16.
test_the_reuse_is_the_location() {
    mkdir 'my src'
    cat >'my src/é#%:.c' <<'END'
_Alignas(64) char a[1024][64];
int main(void) {
    int sum = 0;
    for (int i = 0; i < 1024; i++)
        a[i][0] = 0;
    for (int i = 0; i < 1024; i++)
/* éé→𝄞 */ sum += a[i][1];
    return sum;
}
END
    analyse 'my src/é#%:.c'
    advise report.json fuse 'Fuse {them}, not f[i](1).'
    edit report.json '.advice[0].line = 4'
    local uri='"my%20src/%C3%A9%23%25%3A.c"'
    expect_sarif '.results[].locations[] | place' "[$uri,7,20,7,27]"
    expect_sarif '.results[].relatedLocations[] | [.id, .message.text, place]' \
        "[1,\"use: a[i][0]\",[$uri,5,9,5,16]] [2,\"carrier: main\",[$uri,2]] [3,\"place to change\",[$uri,4]]"
    expect_sarif '.results[].message.text' 'Fuse {{them}}, not f[i] (1).'\
' See the [use](1), the [carrier](2), the [place to change](3).'
    expect_sarif '.tool.driver.rules[.results[0].ruleIndex].id, .results[0].ruleId, .results[0].level' 'fuse fuse warning'
    expect_no_text out "$PWD"
    edit report.json '.sources = []'
    expect_sarif '.results[].locations[] | place' "[$uri,7]"
}

test_advice_without_a_pair_or_a_line() {
    save_sweeps report.json a=1
    edit report.json '.advice = [{kind: "pad", file: "/opt/lib/a.h", line: (0, 3), message: "Pad.", misses: 1, pairs: []}]'
    expect_sarif '.results[] | [.level, (.locations[].physicalLocation | .artifactLocation[], .region)]' \
        '["note","opt/lib/a.h","%ROOT%",null] ["note","opt/lib/a.h","%ROOT%",{"startLine":3}]'
    expect_sarif '[.results[].partialFingerprints.primaryLocationLineHash] | unique | length' 2
}

# fingerprint KIND NAME=ROUNDS...
fingerprint() {
    save_sweeps report.json "${@:2}"
    advise report.json "$1" "$*"
    reuseview report.json --sarif - | jq -er '.runs[0].results[0].partialFingerprints.primaryLocationLineHash'
}

test_a_fingerprint_stays_while_code_moves_and_counts_change() {
    local first
    first=$(fingerprint tile a=3)
    expect_equal "$(fingerprint tile b=2 a=7)" "$first"
    [[ $(fingerprint fuse a=3) != "$first" && $(fingerprint tile b=3) != "$first" ]]
}

run_tests
