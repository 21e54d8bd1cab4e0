#!/usr/bin/env bash
# The browser and its surroundings: colours, sizes, signals, the editor and files.
# shellcheck source=../support/screen.sh
source "$(dirname "$0")/../support/screen.sh"

saved=$root/tests/saved/report-1.json

browser_pid() {
    pgrep -P "$(term display -p '#{pane_pid}')" -x reuseview
}

# The shell has its own screen back, with a cursor, echo and no mouse reports.
expect_restored() {
    see "$1"
    expect_equal "$(term display -p '#{alternate_on}#{cursor_flag}#{mouse_any_flag}')" 010 'screen, cursor and mouse'
    type_line "stty -a | grep -o -w -e -echo -e -icanon; echo mode\"s\" read"
    see 'modes read'
    ! grep -qx -e -echo -e -icanon screen || fail 'the modes were not restored'
}

test_the_main_job() {
    browse "$samples/matmul.c" -DROWS=4
    see '▸ B[k][j]' 'reused after' '━━━━━━━'
    grep -q '12% .*↻ .*sum += A\[i\]\[k\] \* B\[k\]\[j\];' screen
    press q
    expect_restored 'status 0'
}

test_keys_come_from_the_terminal_when_the_input_is_the_programs() {
    echo '#include <stdio.h>
int a[9]; int main(void) { while (getchar() == 120) a[0] = 1; }' >reads.c
    printf xxxxx >input
    settings='<input' browse reads.c
    see ' 5 accesses' 'No long reuses'
    press r
    see 'accesses 5 (same)'
}

test_progress_and_ctrl_c() {
    echo 'volatile int a[9]; int main(void) { for (;;) a[0] = 1; }' >endless.c
    open_shell
    type_line 'reuseview endless.c; echo "status $?"'
    see 'million accesses'
    see '--sample and --static are faster'
    press C-c
    see 'run, partial' 'Warning: the run was interrupted'
    press q
    expect_restored 'status 3'
    see_no 'million accesses'
}

test_edit_analyse_again_and_save() {
    sed 's/500000/16000/' "$samples/two_loops.c" >'my prog.c'
    cat >editor <<'END'
#!/bin/sh
echo "$@" >edited
sed -i s/16000/1000/ "$3"
END
    chmod +x editor
    settings="EDITOR=false VISUAL='./editor --wait'" browse 'my prog.c'
    press e
    see 'Press r to analyse again'
    expect_equal "$(cat edited)" '--wait +22 my prog.c'
    press r
    see 'misses 8000 → 250 (-96.9%), long reuses 4000 → 0' 'No long reuses'
    echo precious >report.json
    press w
    type_line report.json
    see 'Replace report.json? (y/n)'
    press n w
    expect_equal "$(cat report.json)" precious
    type_line report.json
    press y
    see 'Saved the report as report.json'
    expect_json .totals.cold 250

    echo 'not C' >>'my prog.c'
    press r
    see 'error: unknown type name' 'press Enter'
    press Enter
    see 'Error: cannot compile my prog.c' 'No long reuses'
}

test_a_saved_report_runs_nothing() {
    browse "$saved"
    press r
    see 'This is a saved report'
    press e
    see 'it is not here'
}

# expect_colors SETTINGS THEME PATTERN: the Stream view has the pattern among its escape codes.
expect_colors() {
    settings=$1 browse "$saved" --theme "$2"
    press 3
    see 'Whole run' '▀▀▀'
    grep -qP -- "$3" colors || fail "no $3 with $1:"$'\n'"$(cat -v colors)"
    press q
    see 'status 0'
    kill_panes
    term kill-session
}

test_colour_depths() {
    term start-server \; set -g exit-empty off
    expect_colors 'COLORTERM=truecolor' dark '\e\[38;2;53;208;90m'
    expect_colors '' light '\e\[48;5;\d+m'
    expect_colors 'TERM=xterm-16color' colour-blind-safe '\e\[93m'
    expect_colors 'TERM=screen' dark '\e\[42m'
}

test_without_colour_the_kinds_differ_by_glyph() {
    settings=NO_COLOR=1 browse "$saved" --theme dark
    press 3
    see '· hit  oO cold  +# capacity  xX conflict' '########' 'OOOO'
    ! grep -qP '\e\[[0-9;]*[349][0-8]' colors || fail 'there is colour'
}

test_only_ascii_outside_utf8() {
    settings=LC_ALL=C browse "$saved"
    for view in '1 Source' '2 Overview' '3 Stream' '4 Distances' '5 Data' '6 Steps'; do
        press "${view::1}"
        see "[$view]"
        ! LC_ALL=C grep -qP '[^\x20-\x7e]' screen || fail "not ASCII: $(cat screen)"
    done
}

# A tab and two wide characters stand before the expression, and its underline must follow.
test_tabs_wide_characters_and_escapes() {
    printf 'double a[8192];\nint main(void) {\n  for (int i = 0; i < 16384; i++)\n\t/*行列*/ a[i %% 8192] = 1; // \e]0;hacked\a\e[2J%300s.\n}\n' '' >odd.c
    size='120 30' browse odd.c
    see '│         /*行列*/ a[i % 8192] = 1; // ␛]0;hacked␇␛[2J' '│                  ━━━━━━━━━━━ reused'
    [[ $(term display -p '#{pane_title}') != hacked ]]
}

test_resizing() {
    browse "$saved"
    for view in 1 2 3 4 5 6; do
        press $view
        resize 1 1
        resize 30 5
        see '1 Source'
        resize 200 60
        await last_row_has_hints
    done
    press q
    see 'status 0'
}

last_row_has_hints() {
    capture
    sed -n 60p screen | grep -qF 'q quit'
}

test_suspending() {
    open_shell
    type_line "reuseview ${saved@Q}"
    see 'q quit'
    press C-z
    expect_restored Stopped
    type_line fg
    see 'q quit'
    press 5
    see '── Data objects'
}

test_suspending_the_editor_leaves_the_screen_to_it() {
    cp "$samples/two_loops.c" prog.c
    # shellcheck disable=SC2016
    printf '#!/bin/sh\necho editing\nread -r line\necho "typed $line"\nread -r line\n' >editor
    chmod +x editor
    open_shell
    type_line 'EDITOR=./editor reuseview prog.c'
    see 'q quit'
    press e
    see editing
    press C-z
    see Stopped
    type_line fg
    type_line word
    see 'typed word'
    expect_equal "$(term display -p '#{alternate_on}')" 0 "the browser's screen"
    press Enter
    see 'Press r to analyse again'
}

test_signals_and_crashes_restore_the_terminal() {
    open_shell
    for signal in TERM:143 SEGV:139 ABRT:134; do
        type_line "clear; ulimit -c 0; reuseview ${saved@Q}; echo \"status \$?\""
        see 'q quit'
        kill "-${signal%:*}" "$(browser_pid)"
        expect_restored "status ${signal#*:}"
    done
}

test_a_closed_terminal_ends_it_even_without_a_hangup() {
    settings="trap '' HUP; ASAN_OPTIONS=detect_leaks=0" browse "$saved"
    pid=$(browser_pid)
    term kill-server
    await has_ended "$pid"
}

test_the_text_fits_the_terminal_and_begins_a_line() {
    sed 's/return 0;/printf("unfinished"); return 0;/' "$samples/matmul.c" >prog.c
    open_shell 80 200
    type_line 'clear; reuseview prog.c -DROWS=4 --text; echo "status $?"'
    see 'status 0' 'B[k][j]'
    grep -qx unfinished screen || fail "the report goes on in the program's line: $(cat screen)"
    term capture-pane -p -J | sed 's/ *$//' >joined
    (($(wc -L <joined) <= 80)) || fail "a line has wrapped: $(cat joined)"
}

test_a_dumb_terminal_gets_the_text() {
    open_shell 120 50
    type_line "TERM=dumb reuseview ${saved@Q}; echo \"status \$?\""
    see 'cannot show the browser' 'Long reuses' 'status 0'
}

run_tests
