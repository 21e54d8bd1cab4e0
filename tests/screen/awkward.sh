#!/usr/bin/env bash
# Programs that are hard to show on 80 columns, and those whose misses no arrow explains.
# shellcheck source=../support/screen.sh
source "$(dirname "$0")/../support/screen.sh"

# The second round reuses 2048 lines of `big`, and 1024 of `small`, all on line 5.
write_long_line() {
    cat >long.c <<'END'
_Alignas(64) double big[2048][8], small[1024][8];
int main(void) {
    for (int round = 0; round < 2; round++)
        for (int i = 0; i < 2048; i++)
            big[i][1] = 1000000 + 2000000 + 3000000 + small[i / 2][0] + 4000000 + 5000000 + 6000000 + 7000000 + big[i][0] + 8;
}
END
}

test_both_ends_on_a_long_line_show() {
    write_long_line
    browse long.c
    see '━━━━━━━━━ use (write)' 'small[i / 2][0]: reused'
    grep -q '5 │ *big\[i\]\[1\] = .*….* + big\[i\]\[0\] + 8;' screen
    press Down
    see '+ small[i / 2][0] +' 'big[i][0]: read'
}

test_sideways_scrolling_reaches_both_ends_and_stops() {
    write_long_line
    browse long.c
    press Left
    see 'big[i][1] = 1000000 + 2000000 + 3000000' 'big[i][0]: reused'
    press Right Right Right Right Right Right Right Right Right Right Right Right Right Right Right
    see '6000000 + 7000000 + big[i][0] + 8;' 'big[i][1]: use (write)'
    press Escape
    see '━━━━━━━━━ use (write)'
}

test_a_stub_does_not_cover_the_expression() {
    {
        printf '_Alignas(64) double a[1024][8];\nint main(void) {\n    double sum = 0;\n'
        echo '    for (int i = 0; i < 1024; i++) a[i][0] = i;'
        printf '    // filler %s\n' {5..39}
        echo '    for (int i = 0; i < 1024; i++) sum += 1000000 + 2000000 + 3000000 + a[i][1];'
        echo '}'
    } >far.c
    browse far.c
    press Tab End
    see '+ a[i][1]; ↑:4'
    press / '[' 1 ']' Enter
    see '40▸│' '+ a[i][1];'
}

ends_a_row() {
    capture
    [[ $(cat screen) == *"$1"$'\n'* ]]
}

test_the_carriers_mark_is_never_cut() {
    cat >wide.c <<'END'
_Alignas(64) double a[1024][8];
int main(void) {
    for (int round = 0; round < 2; round++) /* a remark of length */
        for (int i = 0; i < 1024; i++) a[i][0] = i;
}
END
    analyse wide.c
    browse report.json
    await ends_a_row '◂'
    resize 100 24
    await ends_a_row '◂ carrier'
    resize 92 24
    await ends_a_row '*/  ◂'
    resize 120 24
    await ends_a_row '◂ carries the reuse'
}

test_no_accesses_give_no_hit_rates() {
    echo 'int main(void) { return 0; }' >idle.c
    browse idle.c
    see 'no memory was accessed'
    press 4
    see 'no accesses, and so no distances'
}

test_equal_expressions_have_columns() {
    cat >twice.c <<'END'
_Alignas(64) double a[1024][8];
int main(void) {
    double sum = 0;
    for (int i = 0; i < 2048; i++)
        sum += a[i % 1024][0] * a[i % 1024][0];
}
END
    browse twice.c
    see ' :5:33 → a[i % 1024][0] :5:16'
}

test_long_names_keep_their_subscripts_and_places() {
    local folder=a_folder_with_a_very_long_name/and_another_one_inside_of_it/and_a_third_one
    mkdir -p $folder
    cat >$folder/heat.c <<'END'
_Alignas(64) double temperature_of_the_plate_in_kelvin[1024][8];
int main(void) {
    for (int i = 0; i < 2048; i++)
        temperature_of_the_plate_in_kelvin[i % 1024][3] = i;
}
END
    browse $folder/heat.c
    see '…/and_a' '/heat.c · main ─' '…[i % 1024][3] :4 ↻'
    press l
    see '── References' '…[i % 1024][3] :4 '
    press 5
    see '…[1024][8]'
    press 6 Right
    see '…[1][3], in cache line #2'
    grep -q '┃ #1 temp.*…\[0\]\[3\]' screen
    # A way has no room for the subscripts, so it has no name at all.
    grep -q '│#2 *│·' screen
}

# Nine lines in one set of eight ways miss 9000 times, 8991 by conflict. A sweep adds 1024 cold
# misses, and each further one 1024 long reuses.
write_conflicts() {
    cat >sets.c <<'END'
_Alignas(4096) double rows[9][512], swept[1024][8];
int main(void) {
    for (int i = 0; i < 9000; i++)
        rows[i % 9][0] = i;
    for (int i = 0; i < 1024 * SWEEPS; i++)
        swept[i % 1024][0] = i;
}
END
}

test_conflicts_beside_long_reuses_are_announced() {
    write_conflicts
    browse sets.c -DSWEEPS=2
    # 8991 of 11048.
    see '81% of the misses are conflict misses, which no arrow shows.'
    press 4
    see 'fully associative: 18.6% miss' '8-way 64 B: 100% miss, 8991 by conflict.'
    reuseview sets.c -DSWEEPS=2 --text >text
    expect_text text '81% of the misses are conflict misses'
}

test_conflicts_alone_come_first() {
    write_conflicts
    browse sets.c -DSWEEPS=0
    see 'Lines compete for sets: 8991 conflict misses. No long reuses in 32 KiB.'
    # With no list to move in, the keys move in the code.
    press Down
    see '5▸│'
    press 2
    see 'Lines compete for sets: 8991'
    press 6 x
    see '│#1 │#9 │#8 │#7 │#6 │#5 │#4 │#3'
}

test_ways_that_do_not_fit_are_marked() {
    write_conflicts
    local width
    browse sets.c -DSWEEPS=0 --cache 64K:16
    press 6 End
    for width in 80 82 84 86; do
        resize $width 24
        press Left
        see "Access $(printf '4,%03d' $((95 - (width - 80) / 2))) of"
        grep -q '▶ *[0-9]* │#.*│…$' screen
    done
}

test_keys_act_on_what_is_under_the_cursor() {
    write_conflicts
    printf '#!/bin/sh\necho "$@" >edited\n' >editor
    chmod +x editor
    settings='VISUAL=./editor' browse sets.c -DSWEEPS=2
    see '▸ swept[i % 1024][0] :6'
    press 3 e
    see 'Press r to analyse again'
    expect_text edited '+4 sets.c'
    press 5
    mouse 0 20 20
    see '── ▸ swept'
}

# The second write never misses, so no object lists it.
test_enter_in_the_data_view_goes_to_the_object() {
    cat >hot.c <<'END'
_Alignas(64) double cell[8];
int main(void) {
    cell[0] = 1;
    cell[1] = 2;
}
END
    browse hot.c
    press l Down
    see '▸ cell[1] :4'
    press 5 Enter
    see '▸ cell[0] :3'
}

run_tests
