#!/usr/bin/env bash
# reuseview diff, and --baseline in the text report.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"
# shellcheck source=../support/sweeps.sh
source "$root/tests/support/sweeps.sh"

changed_pairs='.pairs[] | [.change, .reuse.text, .before, .after]'

# expect_diff FILTER VALUE: of old.json and new.json.
expect_diff() {
    expect_status 0 reuseview diff old.json new.json --json
    expect_in out "$@"
}

test_pairs_appear_go_grow_and_shrink() {
    save_sweeps old.json kept=3 grows=2 shrinks=6 goes=3
    save_sweeps new.json comes=2 kept=3 shrinks=3 grows=6
    expect_diff "$changed_pairs" '["grew","grows[i][0]",1024,5120] ["shrank","shrinks[i][0]",5120,2048]'\
' ["went","goes[i][0]",2048,0] ["appeared","comes[i][0]",0,1024]'
    expect_diff '.totals.misses | [.change, .before, .after]' '["unchanged",14336,14336]'
    expect_diff '.pairs[] | .reuse.line' '30 22 30 6'
    expect_status 0 reuseview diff old.json new.json
    expect_text out 'grew      grows[i][0] → grows[i][0]: 1,024 → 5,120 long reuses (+400%)'
    expect_text out 'prog.c:30 in over_goes (old)  sum += goes[i][0];'
    expect_no_text out kept
    LC_ALL=C reuseview diff old.json new.json >ascii
    expect_text ascii '1,024 -> 5,120'

    expect_status 0 reuseview new.json --baseline old.json
    grep -qE 'grows.* 1024 +5120 +\+400% ' out
    grep -qE 'kept.* 2048 +2048 +same ' out
    grep -qE 'goes.* 2048 long reuses' out
}

test_code_that_only_moved_is_no_change() {
    save_sweeps old.json a=2 b=3
    { printf '\n\n' && sweep b 3 && sweep a 2 && echo 'int main(void) { return over_a() + over_b(); }'; } |
        sed 's/\[i\]\[0\]/[ i ] [0]/; s/^ */\t/' >prog.c
    mkdir checkout
    mv prog.c checkout
    reuseview checkout/prog.c --json new.json
    expect_diff '.pairs, .references, .advice' '[] [] []'
    expect_status 0 reuseview diff old.json new.json --fail-above 0
    expect_text out 'Misses are unchanged, at 5,120.'
    expect_text out 'No pair changed.'
}

# loops TAIL...: one function, whose loops all read a[i][0], each from lines of its own.
loops() {
    local loop
    echo '_Alignas(4096) char all[4][1024][64]; int main(void) { int sum = 0; char (*a)[64];'
    for loop in "$@"; do
        echo "a = all[${loop%:*}]; for (int r = 0; r < ${loop#*:}; r++) for (int i = 0; i < 1024; i++)"
        echo "    sum += a[i][0] * ${loop%:*};"
    done
    echo 'return sum; }'
}

test_equal_expressions_are_told_apart() {
    loops 1:2 2:4 >prog.c
    reuseview prog.c --json old.json
    loops 2:4 1:2 >prog.c
    reuseview prog.c --json new.json --no-sources
    rm prog.c
    expect_diff .pairs '[]'
    loops 3:8 1:2 2:6 >prog.c
    reuseview prog.c --json new.json
    expect_diff '.pairs[] | [.change, .reuse.line, .before, .after]' '["appeared",3,0,7168] ["grew",7,3072,5120]'
}

test_another_file_or_function_is_another_reference() {
    save_sweeps old.json a=2
    local key
    for key in file function; do
        jq ".references[].$key = \"other\"" old.json >new.json
        expect_diff '.pairs[].change' 'appeared went'
    done
}

test_a_lone_file_may_be_renamed() {
    save_sweeps old.json a=2
    sed 's/round < 2/round < 3/' prog.c >copy.c
    reuseview copy.c --json new.json
    expect_diff "$changed_pairs" '["grew","a[i][0]",1024,2048]'
}

test_the_references_of_a_macro_are_matched_by_their_fields() {
    cat >prog.c <<'END'
_Alignas(4096) struct { _Alignas(64) long tag; _Alignas(64) long number; } values[1024];
#define READ(v) (round < TAGS ? (v).tag : (v).number)
int main(void) {
    long sum = 0;
    for (int round = 0; round < TAGS + 2; round++)
        for (int i = 0; i < 1024; i++) sum += READ(values[i]);
    return sum;
}
END
    reuseview prog.c -DTAGS=2 --json old.json
    reuseview prog.c -DTAGS=4 --json new.json
    expect_diff '.pairs[] | [.change, .reuse.detail, .before, .after]' '["grew",".tag",1024,3072]'
    expect_status 0 reuseview diff old.json new.json
    expect_text out 'READ(values[i]) (.tag)'
}

test_the_gate() {
    save_sweeps old.json a=40
    save_sweeps new.json a=41
    expect_status 0 reuseview diff old.json new.json
    expect_status 0 reuseview diff old.json new.json --fail-above 2.5
    expect_status 0 reuseview diff --fail-above=3% old.json new.json
    expect_status 0 reuseview diff new.json old.json --fail-above 0
    expect_status 1 reuseview diff old.json new.json --fail-above 2.49 --json diff.json --text
    expect_text out 'Misses grew from 40,960 to 41,984 (+2.5%). Failed'
    expect_in diff.json '.gate, .totals.misses.percent' '{"fail_above":2.49,"verdict":"failed"} 2.5'
    save_sweeps none.json a=0 2>/dev/null
    expect_status 1 reuseview diff none.json new.json --fail-above 1000000
    expect_status 0 reuseview diff none.json none.json --fail-above 0
    local limit
    for limit in -1 nan inf 1,5 0x10 five ''; do
        expect_error 'give a percentage' diff old.json new.json --fail-above "$limit"
    done
}

test_a_partial_report_passes_no_gate() {
    save_sweeps old.json a=3
    sed -i 's/return 0 + over_a()/over_a(); __builtin_trap()/; s/round < 3/round < 2/' prog.c
    expect_status 3 reuseview prog.c --json new.json
    expect_status 2 reuseview diff old.json new.json --fail-above 50 --markdown
    expect_text err 'the new report is partial'
    expect_text out 'Undecided'
    expect_status 2 reuseview diff new.json old.json --fail-above 1000
    expect_text err 'the old report is partial'
    expect_status 0 reuseview diff old.json new.json
    expect_text out 'warning: the new report is partial'
    jq '.function = "over_a"' old.json >part.json
    expect_status 2 reuseview diff old.json part.json --fail-above 50
    expect_text err 'covers the whole program, but the new one calls of over_a'
    jq '.complete = true' "$root/tests/saved/report-1-grown.json" >grown.json
    jq 'del(.growth) | .method = "run"' grown.json >run.json
    expect_status 2 reuseview diff run.json grown.json --fail-above 50
    expect_text err 'only the new report is predicted'
}

# estimate REPORT MARGIN: makes it an estimate, whose counts are good to that fraction.
estimate() {
    # shellcheck disable=SC2016
    edit "$1" 'def around: {low: (. * (1 - $margin)), high: (. * (1 + $margin))};
        .exact = false | .totals.samples = 1000 | .totals.accesses *= 2 | del(.stream)
        | .totals.miss_ratio_interval = (0.5 | around)
        | .totals.long_reuses_interval = (.totals.long_reuses | around | map_values(round))' --argjson margin "$2"
}

test_a_difference_within_an_interval_is_no_regression() {
    save_sweeps old.json a=40
    save_sweeps exact.json a=42
    cp exact.json new.json
    estimate new.json 0.06
    expect_status 0 reuseview diff old.json new.json --fail-above 1
    expect_text out "within the estimate's interval"
    expect_no_text out 'grew'
    expect_diff '.totals.misses.change, .pairs' 'uncertain []'
    cp exact.json new.json
    estimate new.json 0.03
    expect_status 1 reuseview diff old.json new.json --fail-above 1
    expect_diff '.pairs[].change' grew
    estimate old.json 0.03
    expect_status 0 reuseview diff old.json new.json --fail-above 1
}

test_conflict_misses_are_traced_to_their_reference() {
    local stride
    for stride in old:4160 new:4096; do
        echo "_Alignas(4096) char a[16][${stride#*:}];
              int main(void) { int s = 0; for (int i = 0; i < 160; i++) s += a[i % 16][0]; return s; }" >prog.c
        reuseview prog.c --json "${stride%:*}.json"
    done
    expect_diff '.pairs, .totals.conflict.after, (.references[] | [.text, .before, .after])' '[] 144 ["a[i % 16][0]",16,160]'
}

test_advice_comes_with_its_pair() {
    save_sweeps old.json a=2 b=3
    save_sweeps new.json a=9 b=1
    advise old.json fuse 'Old words.'
    advise new.json tile 'New words.'
    expect_diff '(.pairs[] | [.change, .advice[].message]), (.advice[] | [.change, .kind])' \
        '["grew","New words."] ["went","Old words."] ["appeared","tile"] ["went","fuse"]'
    local form
    for form in --text --markdown; do
        expect_status 0 reuseview diff $form old.json new.json
        expect_text out ' advice (tile): New words.'
        expect_text out 'old advice (fuse): Old words.'
    done
    save_sweeps old.json b=1 a=5
    advise old.json tile 'Other words.'
    expect_diff .advice '[]'
}

# A Markdown renderer must give back the text, and no markup but reuseview's own.
test_users_text_stays_text() {
    # shellcheck disable=SC2016
    local text='*p*|`q``<img src=x>[l](u) __a__ ~~s~~ \| &amp; www.a.test http://b.test @team #12 c@d.test'
    save_sweeps old.json a=1
    save_sweeps new.json a=2
    advise new.json tile "$text"$'\n\n# title\e[2J'
    # shellcheck disable=SC2016
    edit new.json '(.references[] | .text, .file, .function) = $text | .warnings = [$text]
        | .sources = [{file: $text, text: ("\n" * 5 + "\u001b[2J\u009b```" + $text)}]' --arg text "$text"
    expect_status 0 reuseview diff old.json new.json --markdown=diff.md --json=diff.json --text
    expect_no_controls out diff.md diff.json
    cmark-gfm --unsafe -e table -e autolink -e strikethrough diff.md >diff.html
    expect_equal "$(grep -oP '<\K[a-z0-9]+' diff.html | sort -u | paste -sd ' ')" \
        'blockquote code h3 h4 li p strong table tbody td th thead tr ul'
    sed 's/<[^>]*>//g; s/&lt;/</g; s/&gt;/>/g; s/&amp;/\&/g; s/\xe2\x81\xa0//g' diff.html >shown
    expect_text shown "Warning: in the new report: $text"
    expect_text shown "appeared $text → $text: 0"
    expect_text shown "both at $text:6: ␛[2J�\`\`\`$text"
    expect_text shown "advice (tile): $text␊␊# title␛[2J"
    ! sed 's/<code>[^<]*<.code>//g' diff.html | grep -qE '@team|#12' || fail 'a mention got out'
}

test_many_changes_make_a_short_comment() {
    save_sweeps old.json a=1
    save_sweeps new.json a{1..40}=2
    expect_diff '.pairs | length' 40
    expect_status 0 reuseview diff old.json new.json --markdown
    expect_equal "$(grep -c 'long reuses$' out)" 15
    expect_text out '25 more pairs'
}

test_where_the_output_goes() {
    save_sweeps old.json a=2
    save_sweeps new.json a=3
    reuseview diff old.json new.json --json >expected
    reuseview diff --json old.json new.json | cmp - expected
    reuseview diff --json - old.json new.json | cmp - expected
    reuseview diff --json file.json old.json --markdown file.md new.json
    cmp file.json expected
    reuseview diff --markdown -- old.json new.json | cmp - file.md
    reuseview diff - new.json --json <old.json >piped
    expect_in piped '.totals.misses.before' 2048
    expect_error 'which is an input' diff old.json new.json --json new.json
    expect_error 'only one of --json and --markdown' diff old.json new.json --json --markdown
    expect_error "is the output of 'reuseview diff'" diff old.json file.json
}

test_bad_input() {
    save_sweeps old.json a=2
    reuseview prog.c --cache 32K:4 --json new.json
    expect_error 'old.json has 32K:8:64, but new.json has 32K:4:64' diff old.json new.json
    expect_error 'old.json has 32K:8:64, but new.json has 32K:4:64' new.json --baseline old.json
    expect_error 'but this analysis has 32K:8:32' missing.c --cache 32K:8:32 --baseline old.json
    expect_error 'cannot read missing.json' prog.c --baseline missing.json
    expect_error '--baseline shows in the browser' prog.c --baseline old.json --json r.json
    expect_error 'diff takes two reports, not 1' diff old.json
    expect_error 'cannot read missing.json' diff old.json missing.json
    expect_error 'prog.c is a source file; first save each' diff old.json prog.c
    cp prog.c text
    expect_error 'text:1: this is not valid JSON' diff old.json text
    expect_error '--cache does not go with diff' diff old.json old.json --cache 1K
}

run_tests
