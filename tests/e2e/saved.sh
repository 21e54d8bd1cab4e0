#!/usr/bin/env bash
# The files that users keep: reports and themes. tests/saved has one of each format version.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

saved=$root/tests/saved/report-1.json

# Packed parts are left out here, as another zlib may pack them differently; the map shows them.
test_a_report_of_version_1_opens_whole() {
    analyse "$saved" --png first.png
    jq -e --slurpfile old "$saved" \
        'def bare: del(.steps.packed, .stream.windows, .stream.buckets); bare | contains($old[0] | bare)' report.json >/dev/null
    reuseview report.json --png second.png
    cmp first.png second.png
}

test_a_sampled_report_of_version_1_opens_whole() {
    local sampled=$root/tests/saved/report-1-sampled.json
    analyse "$sampled" --text
    jq -e --slurpfile old "$sampled" \
        'def bare: del(.steps.packed, .stream.windows, .stream.buckets); bare | contains($old[0] | bare)' report.json >/dev/null
    expect_text out 'with 95% confidence'
    expect_text out 'not analysed: x[col[j]]'
}

test_a_report_opens_however_it_was_saved_again() {
    reuseview "$saved" >expected
    jq -S -c '.novelty = {a: [1]} | .pairs[0].later = true' "$saved" >sorted.json
    { printf '\xef\xbb\xbf' && sed 's/$/\r/' "$saved"; } >windows.json
    iconv -t UTF-16 "$saved" >utf16.json
    cp "$saved" no-extension
    jq '(.references[].id, .pairs[].use, .pairs[].reuse, .data[].references[].id) += 100' "$saved" >ids.json
    for file in sorted.json windows.json utf16.json no-extension ids.json; do
        reuseview $file | cmp - expected
    done
    reuseview <(cat "$saved") | cmp - expected
}

test_the_promised_keys_are_enough() {
    jq '{format, version, method, exact, complete, warnings, cache, advice, histogram,
         totals: (.totals | {accesses, cold, long_reuses, misses}),
         pairs: [.pairs[] | {use, reuse, long_reuses, share, utilization, histogram}],
         references: [.references[] | {id, file, line, column, function, kind, text, accesses, misses}]}' \
        "$saved" >bare.json
    expect_status 0 reuseview bare.json
    expect_text out '98.0%  25%'
}

test_a_damaged_report_is_refused() {
    head -c 900 "$saved" >cut.json
    expect_error 'not valid JSON' cut.json
    : >empty.json
    expect_error 'empty.json is empty' empty.json
    echo '{"name": "a package"}' >other.json
    expect_error 'is not a reuseview report' other.json
    jq '.version = 99' "$saved" >newer.json
    expect_error 'version 99' newer.json
    jq '.pairs[1].use = 77' "$saved" >id.json
    expect_error 'pairs[1].use is 77, but no reference has that id' id.json
    jq '.references[0].misses.cold = -1' "$saved" >negative.json
    expect_error 'references[0].misses.cold must be a whole number' negative.json
    jq '.stream.windows |= .[40:]' "$saved" >stream.json
    expect_error 'stream.windows is damaged' stream.json
    expect_error '--cache cannot change the saved report' "$saved" --cache 1K
}

test_a_theme_of_version_1_opens_from_a_path_and_by_name() {
    reuseview "$saved" --png light.png --theme light
    reuseview "$saved" --png path.png --theme "$root/tests/saved/theme-1.json"
    mkdir -p "$XDG_CONFIG_HOME/reuseview/themes"
    cp "$root/tests/saved/theme-1.json" "$XDG_CONFIG_HOME/reuseview/themes/sunset.json"
    reuseview "$saved" --png name.png --theme sunset
    cmp path.png name.png
    ! cmp -s light.png name.png || fail 'the theme changed nothing'
}

# expect_bad_theme JSON TEXT
expect_bad_theme() {
    echo "$1" >theme.json
    expect_error "$2" "$saved" --theme theme.json
}

test_a_bad_theme_is_refused_by_its_key() {
    expect_bad_theme '{"roles": {"capasity": "#00ff00"}}' 'roles.capasity is not a key of a theme; did you mean "capacity"?'
    expect_bad_theme '{"roles": {"cold": "bluish"}}' 'roles.cold must be a colour'
    expect_bad_theme '{"roles": {"cold": {"color": "#12345"}}}' 'roles.cold.color must be a colour'
    expect_bad_theme '{"roles": {"cold": {"ansi": "teal"}}}' 'roles.cold.ansi must be default, black'
    expect_bad_theme '{"roles": {"cold": {"bold": 1}}}' 'roles.cold.bold must be true or false'
    expect_bad_theme '{"base": "sepia", "roles": {}}' 'base must be dark, light'
    expect_bad_theme '{"version": 2, "colours": {}}' 'theme of version 2'
    expect_bad_theme '{"roles": {"cold": "#00f",}}' 'a comma may not follow'
    expect_bad_theme '{"roles": {} // mine
        }' 'no comments'
    expect_bad_theme '{}' 'roles is missing'
    expect_error "there is no theme 'sepia'" "$saved" --theme sepia
}

run_tests
