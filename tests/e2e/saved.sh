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

test_a_predicted_report_of_version_1_opens_whole() {
    local grown=$root/tests/saved/report-1-grown.json
    analyse "$grown" --text
    jq -e --slurpfile old "$grown" 'contains($old[0])' report.json >/dev/null
    expect_text out 'Predicted for N = 100000'
    expect_text out 'distance = N/8 - 1 lines; leaves L1 from N = 4104'
    expect_text out 'advice 1, tile'
}

test_a_report_opens_however_it_was_saved_again() {
    reuseview "$saved" >expected
    jq -S -c '.novelty = {a: [1]} | .pairs[0].later = true' "$saved" >sorted.json
    { printf '\xef\xbb\xbf' && sed 's/$/\r/' "$saved"; } >windows.json
    iconv -t UTF-16 "$saved" >utf16.json
    iconv -t UTF-16BE "$saved" >big-endian.json
    iconv -t UTF-32 "$saved" >utf32.json
    cp "$saved" no-extension
    jq '(.references[].id, .pairs[].use, .pairs[].reuse, .data[].references[].id) += 100' "$saved" >ids.json
    for file in sorted.json windows.json utf16.json big-endian.json utf32.json no-extension ids.json; do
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

# expect_refused FILTER TEXT
expect_refused() {
    jq "$1" "$saved" >changed.json
    expect_error "$2" changed.json
}

test_an_inconsistent_report_is_refused() {
    expect_refused '.totals.accesses = "many"' 'totals.accesses must be a whole number'
    expect_refused '.pairs = {}' 'pairs must be an array'
    expect_refused '.pairs[0].share = -0.5' 'pairs[0].share must be a number from 0 to 1'
    expect_refused '.pairs[0].long_reuses = .totals.long_reuses + 1' 'pairs[0].long_reuses must be'
    expect_refused '.pairs[1] += (.pairs[0] | {use, reuse})' 'pairs[1] repeats an earlier pair'
    expect_refused '.references[1].id = .references[0].id' 'references[1] repeats an earlier id'
    expect_refused '.totals.misses.capacity -= 1' 'references have more capacity misses than the totals'
    expect_refused '.totals.cold -= 1' 'totals has two different counts of cold accesses'
    expect_refused '.totals.miss_ratio_interval = {low: 0.5, high: 0.4}' 'low end above its high end'
    expect_refused '.advice = [{kind: "tile", file: "a.c", line: 1, message: "", pairs: [999]}]' \
        'advice[0].pairs[0] is 999'
    expect_refused '.references[0].text = "a\u0000b"' 'a string holds a NUL character'
    sed 's/"complete":/"complete": false, &/' "$saved" >twice.json
    expect_error 'complete is there twice' twice.json
}

test_what_is_no_json_is_named() {
    head -c 900 "$saved" >cut.json
    expect_error 'the file is cut short' cut.json
    iconv -t UTF-16 "$saved" >utf16.json
    head -c 901 utf16.json >cut.json
    expect_error 'the file is cut short' cut.json
    printf '{"format": "\xe2\x86' >cut.json
    expect_error 'the file is cut short' cut.json
    sed '3i <<<<<<< HEAD' "$saved" >merged.json
    expect_error 'merged.json:3: this is not valid JSON: it has the markers of a merge conflict' merged.json
    gzip <"$saved" >packed.json
    expect_error 'packed.json is compressed' packed.json
    { printf '{"a": ' && head -c 1000000 /dev/zero | tr '\0' '['; } >deep.json
    expect_error 'nested too deeply' deep.json
}

# The first file is a hole, which would take an age to read.
test_the_limits_on_size() {
    truncate -s 1T huge.json
    expect_error 'larger than 512 MiB' huge.json
    { printf '[' && head -c 40000001 /dev/zero | tr '\0' ,; } >dense.json
    expect_error 'too many values' dense.json
}

# With two sets of 2^29 ways, a sum over the ways would not end.
test_a_vast_level_is_estimated() {
    jq '.levels = [{size: (.cache.line_size * 1073741824), ways: 536870912}]
        | .histogram[-1] += {min: 4000000000, max: 4000000000, mean: 4000000000}' "$saved" >vast.json
    analyse vast.json
    expect_json '(.levels[0].estimated_hit_rate * .totals.accesses | round) == ([.histogram[:-1][].count] | add)' true
}

test_opening_runs_nothing_that_a_report_names() {
    printf '#!/bin/sh\ntouch "%s/ran"\n' "$PWD" >./trap
    chmod +x trap
    mkfifo pipe
    # shellcheck disable=SC2016
    jq '(.references[] | .function, .text) = "$(./trap)" | .references[].file = "./trap" | .method = "`./trap`"
        | .omitted_sources = [{file: ("./trap", "pipe", "/dev/zero", "; ./trap", "|./trap"), sha256: "0"}]' "$saved" >trap.json
    analyse trap.json --text --sarif r.sarif --png r.png
    expect_no_text out 'touch'
    expect_status 0 reuseview diff "$saved" trap.json --markdown
    expect_no_text out 'touch'
    [[ ! -e ran ]]
}

test_a_report_without_sources_reads_them_from_disk() {
    mkdir src
    cp "$samples/two_loops.c" src/
    reuseview -DN=20000 src/two_loops.c --json whole.json >/dev/null
    reuseview whole.json >expected
    analyse -DN=20000 src/two_loops.c --no-sources
    expect_no_text report.json 'Two loops that could be one'
    expect_json '.sources, .omitted_sources[].sha256' "[] $(sha256sum <src/two_loops.c | cut -d ' ' -f 1)"
    reuseview whole.json --no-sources --json - | cmp - report.json
    reuseview report.json --json - | cmp - report.json
    reuseview report.json | cmp - expected
    (cd / && reuseview "$OLDPWD/report.json") | cmp - expected

    sed -i 's/$/\r/' src/two_loops.c
    mv src elsewhere
    expect_status 0 reuseview report.json --text --json again.json
    expect_text err 'the source of src/two_loops.c is not shown: it is neither in the report nor here'
    cmp again.json report.json
    reuseview report.json --source-dir elsewhere | cmp - expected

    mv elsewhere src
    sed -i '1i /* moved down */' src/two_loops.c
    expect_status 0 reuseview report.json
    expect_text err 'it has changed since the report was made'
    expect_no_text out 'spread +='
    expect_text out 'square[i] :17 → square[i] :22'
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
