#!/usr/bin/env bash
# Each view, on saved reports whose sources are gone.
# shellcheck source=../support/screen.sh
source "$(dirname "$0")/../support/screen.sh"

# Three arrays of 1024, 2048 and 600 lines. `big` is reused across files, 40 lines from the top.
save_report() {
    cat >main.c <<'END'
_Alignas(4096) double small[1024][8], big[2048][8], tiny[600][8];
void fill(void);
int main(void) {
    double sum = 0;
    for (int i = 0; i < 1024; i++)
        small[i][0] = i;
END
    printf '    // filler %s\n' {7..39} >>main.c
    cat >>main.c <<'END'
    fill();
    for (int i = 0; i < 2048; i++)
        sum += big[i][0] + big[i][1];
    for (int i = 0; i < 1024; i++)
        sum += small[i][0];
    for (int round = 0; round < 2; round++)
        for (int i = 0; i < 600; i++)
            tiny[i][0] += sum;
}
END
    printf 'extern double big[2048][8];\nvoid fill(void) {\n\tfor (int i = 0; i < 2048; i++)\n\t\tbig[i][0] = i;\n}\n' >fill.c
    analyse main.c fill.c
    rm main.c fill.c
}

# The shares are 2048, 1024 and 600 of 3672.
test_source_opens_on_the_worst_pair() {
    save_report
    browse report.json
    see '▸ big[i][0] fill.c:4 → big[i][0] main.c:42' '55.8%' '27.9%' '16.3%' 'reused after 128 KiB'
    see 'big[i][0] = i;' '━━━━━━━━━ use (write)' '── main.c ──'
    grep -q '55.8%  25% .*┗.*▶ *42 │' screen
    grep -q '●.*━ *4 │' screen
}

test_source_shades_what_runs_between_and_gives_the_advice() {
    save_report
    browse report.json
    press Down
    see '(big ≈' 'small ≈' 'Fuse the loops at lines 5 and 43'
    grep -q ' 6 │░' shaded
    grep -q '44 │░' shaded
    grep -q '45 │ ' shaded
}

test_advice_lists_the_pieces_and_leads_to_the_source() {
    save_report
    browse report.json
    press 7
    see '▸ fuse' 'fill.c:3' 'Fuse the call of fill with the i loop at main.c:41, in main.' 'are at stake.'
    press Down
    see 'Fuse the loops at lines 5 and 43'
    press Enter
    see '▸ small[i][0] main.c:6'
}

test_source_folds_between_far_ends_and_follows_them() {
    save_report
    browse report.json
    press Down
    see '▸ small[i][0] main.c:6' 'small[i][0] = i;' 'sum += small[i][0];' ' lines' 'by one call of'
    press Enter
    see ' 6▸│'
    press Enter
    see '44▸│'
    press Down
    see '45▸│' '↑ from main.c:6'
    press Home
    see ' 1▸│' '↓ to main.c:44'
    press Escape End
    see '▸ tiny[i][0] (w) :47 → tiny[i][0] (r) :47' '↻' '◂ carrie'
}

test_source_lists_and_colours_misses() {
    save_report
    browse report.json
    press l
    see '── References' '▼misses'
    press s
    see '▼cold' '▸ big[i][0] fill.c:4'
    press l
    see '── Functions' 'fill fill.c:2' 'main main.c:3'
    press m
    see '█ cold  █ capacity  █ conflict' '27.9% ██████ cold' '2048 cold'
}

test_the_cache_size_reranks_at_once() {
    save_report
    browse report.json
    press +
    see 'Ranked for 64 KiB. Line use and miss kinds were measured for 32 KiB only.' '66.7%' '33.3%'
    see_no '16.3%'
    press + +
    see 'No long reuses' 'some in a cache of 192 KiB (3,071 lines)'
    press - - -
    see '55.8%'
    see_no 'Ranked for'
}

test_overview() {
    save_report
    browse report.json
    press 2
    see '3 pairs of 1% or more, with 100%' '── fill.c' '── main.c' '55.8%  25%' '27.9%  12%' '16.3%  12% '
    see_no 'filler 20'
    press Down Enter
    see '▸ small[i][0] main.c:6'
}

test_stream() {
    save_report
    browse report.json
    press 3
    see 'Whole run' '▀▀▀▀' '█ hit  █ cold  █ capacity  █ conflict' 'small[i][0] main.c:6'
    press z z z z
    see '1 pixel = 1 access ' 'Access 1: cold miss'
    press a
    see 'Access 3,073: capacity miss' 'by big[i][0] main.c:42'
    press Right
    see 'Access 3,074: hit' 'by big[i][1] main.c:42'
    press W 1 0 0 Enter Down
    see '1 row = 100 pixels' 'Access 3,174: hit'
    press End
    see 'Access 10,592: hit'
    press x
    see 'no later conflict miss'
    press A Enter
    see '▸ tiny[i][0] (w)'
}

test_stream_of_a_long_run_zooms_into_windows() {
    browse "$root/tests/saved/report-1.json"
    press 3 End z z z z z z z z z z z z
    see 'Stored windows  1 pixel = 1 access '
    press 0
    see 'Whole run'
}

test_distances() {
    save_report
    browse report.json --levels 32K,64K:full
    press 4
    see 'Reuses by distance ── █ big[i][0] fill.c:4' 'Miss ratio by cache size' 'L2 64 KiB 1024-way ≈36.3%'
    # 3672 cold and 3672 long of 10592 accesses; then 600 fewer.
    see '32 KiB, fully associative: 69.3% miss'
    press Right
    see '64 KiB, fully associative: 63.7% miss'
}

test_data_follows_the_selection() {
    save_report
    browse report.json
    press Down 5
    see '▸ small[1024][8]' 'global main.c:1' '1024 cold, 1024 capacity'
    press Down 1
    see '▸ tiny[i][0] (w)'
}

test_data_shows_a_structs_fields() {
    browse "$root/tests/saved/report-1.json"
    press 5
    see 'struct particle, 64 B' '25% used' '(padding)'
    grep -q '0     8  position *double *██████████ 100%' screen
    grep -q '36    24  name *char\[24\] *░░░░░░░░░░   0%' screen
}

# 16 lines of two doubles, in 8 sets of 2. Rows of the array are 8 lines apart, so in one set.
test_steps() {
    cat >toy.c <<'END'
_Alignas(256) double a[4][16];
int main(void) {
    a[0][0] = 1; a[0][1] = 1; a[1][0] = 1; a[2][0] = 1;
    a[0][0] = 2;
    for (int i = 0; i < 64; i += 2) a[i / 16][i % 16] = 3;
    return a[0][3];
}
END
    reuseview toy.c --cache 256:2:16 --json report.json 2>/dev/null
    browse report.json
    press 6
    see 'Access 1 of the first 38' 'writes a[0][0], in cache line #1' 'Cold miss: line #1 was never touched'
    press Right
    see 'writes a[0][1], in cache line #1' 'Hit: the access before'
    press x
    see 'Access 5 of' 'Conflict miss: only 2 other lines' 'LRU stack: distance 2' 'evicted #2 a[1][0]'
    see '    1 ┃ #3 a[2][0]' '    2 ┃ #2 a[1][0]' '    ▶ ┃ #1 a[0][0]'
    grep -q '▶   0 │#1 a\[0\]\[0\] *│#3 a\[2\]\[0\]' screen
    press End
    see 'reads a[0][3]' 'Capacity miss: 30 other lines' 'LRU stack: distance 30' '   30 ┊'
    press Left Home
    see 'Access 1 of'
}

test_search_help_and_mouse() {
    save_report
    browse report.json
    press / f i l l e r Space 2 Enter
    see '20▸│'
    press n n N
    see '21▸│'
    press / n o p e Enter
    see 'Not found: nope'
    press '?'
    see 'In the Source view' 'colour references by their misses'
    press Escape
    mouse 0 10 "$(row_of '  small[i][0] main.c:6')"
    see '▸ small[i][0] main.c:6'
    mouse 65 10 4
    see '▸ tiny[i][0] (w)'
    mouse 0 50 2
    see '── Data objects'
}

run_tests
