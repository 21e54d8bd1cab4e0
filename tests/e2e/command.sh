#!/usr/bin/env bash
# The command line: what the program gets, where output goes, errors and exit statuses.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# It leaves a file behind, which shows whether it ran.
write_program() {
    cat >prog.c <<'END'
#include <stdio.h>
#include <stdlib.h>
int a[16];
int main(int argc, char **argv) {
    fclose(fopen("ran", "w"));
    a[argc] = getchar();
    printf("<%c><%s>", a[argc], getenv("GREETING"));
    for (int i = 1; i < argc; i++) printf("[%s]", argv[i]);
    return getenv("STATUS") ? atoi(getenv("STATUS")) : 0;
}
END
}

expect_no_temporary_files() {
    [[ -z $(ls -A "$TMPDIR") ]]
}

test_the_program_gets_its_arguments_input_and_environment() {
    write_program
    GREETING=hello analyse prog.c -- 'two words' '' --json '*' <<<x
    expect_equal "$(cat out)" '<x><hello>[two words][][--json][*]'
    [[ -e ran ]]
    expect_no_temporary_files
}

test_a_report_has_standard_output_to_itself() {
    write_program
    GREETING=hello expect_status 0 reuseview prog.c --json - <<<x
    expect_equal "$(jq -r .format out)" reuseview-report
    expect_equal "$(cat err)" '<x><hello>'
    GREETING=hello expect_status 0 reuseview prog.c <<<x
    expect_text out 'accesses'
    expect_no_text out hello
    expect_error 'only one of' prog.c --text --json -
}

test_a_failing_program_gets_a_warning() {
    write_program
    STATUS=7 analyse prog.c
    expect_text err 'warning: the program exited with status 7'
    expect_json '[.complete, (.warnings | length)]' '[true,1]'
}

test_compiler_flags() {
    mkdir lib
    echo 'int outside(void) { return 0; }' >lib/outside.c
    "$clang" -c lib/outside.c -o lib/outside.o
    ar rc lib/liboutside.a lib/outside.o
    cat >flags.c <<'END'
#if A != 1 || B != 2 || defined(C) || __STDC_VERSION__ != 199901 || !defined(__OPTIMIZE__) || !defined(_REENTRANT)
#error a flag is missing
#endif
int outside(void);
int main(void) { char c = -1; return outside() + (c < 0); }
END
    analyse -DA=1 -D B=2 -DC -U C -std=c99 -O2 -funsigned-char -Wall -pthread -L lib -loutside flags.c
    expect_json .warnings '[]'
    expect_error 'a flag is missing' flags.c
}

test_bad_input() {
    write_program
    expect_error 'nothing to analyse'
    expect_error 'cannot read missing.c: No such file' missing.c
    expect_error 'is a folder' .
    expect_error 'did you mean --cache?' prog.c --cahce 32K
    expect_error '--cache needs a value' prog.c --cache
    expect_error '--cache 32K:7: the size must be a multiple' prog.c --cache 32K:7
    expect_error '--levels 1M,32K' prog.c --levels 1M,32K
    expect_error "--histogram fine" prog.c --histogram fine
    expect_error '--jobs 0' prog.c --jobs 0
    expect_error "no function 'mian'; did you mean 'main'?" prog.c --function mian
    [[ ! -e ran ]]
    echo 'int main(void) { return x; }' >broken.c
    expect_error "use of undeclared identifier 'x'" broken.c
    echo 'int missing(void); int main(void) { return missing(); }' >unlinked.c
    expect_error "undefined reference to \`missing'" unlinked.c
    echo 'int f(void) { return 0; }' >library.c
    expect_error 'no main function in library.c' library.c
    echo 'this is no IR' >broken.ll
    expect_error 'broken.ll:1' broken.ll
    expect_no_temporary_files
}

test_a_mistyped_option_gets_a_suggestion() {
    write_program
    expect_error 'did you mean --json?' prog.c --josn r.json
    expect_error 'did you mean --function?' prog.c -function main
    expect_error 'did you mean --no-sources?' prog.c --nosource
    expect_error 'did you mean --cache?' prog.c --cache-size=32K
    expect_error 'did you mean --fail-above?' diff a.json b.json --fail-abov 5
    expect_error "did you mean 'reuseview diff" dif a.json b.json
    expect_error '--markdown goes with diff' prog.c --markdown
    expect_error '--ascii takes no value' prog.c --ascii=no
    expect_error "the program's own arguments go after --" prog.c --iterations 5
    expect_error '--json and --sarif both name' prog.c --json r --sarif ./r
    [[ ! -e ran ]]
}

test_a_missing_or_wrong_clang() {
    write_program
    mkdir bin
    ln -s "$build/bin/reuseview" bin/
    expect_status 2 env PATH="$PWD/bin" reuseview prog.c
    expect_text err "there is no clang on the PATH; install $clang"
    printf '#!/bin/sh\necho clang version 9.0.1\n' >bin/clang
    chmod +x bin/clang
    expect_status 2 env PATH="$PWD/bin" reuseview prog.c
    expect_text err 'is clang version 9, but'
    REUSEVIEW_CLANG=/no/clang expect_error 'REUSEVIEW_CLANG names /no/clang' prog.c
}

test_an_unwritable_output_is_found_before_the_run() {
    write_program
    cp prog.c copy.c
    expect_error 'cannot write nowhere/r.json: No such file' prog.c --json nowhere/r.json
    expect_error 'cannot write /proc/r.png' prog.c --png /proc/r.png
    expect_error 'Is a directory' prog.c --json .
    expect_error 'which is an input' prog.c --json ./prog.c
    expect_error 'will not write over the source file' --json copy.c prog.c
    cmp prog.c copy.c
    [[ ! -e ran ]]
}

test_a_failure_leaves_the_old_output() {
    write_program
    echo old >report.json
    expect_error 'cannot read' missing.c --json report.json
    expect_equal "$(cat report.json)" old
    expect_error 'No space left' "$root/tests/saved/report-1.json" --json /dev/full
    ln -s report.json link.json
    expect_status 0 reuseview prog.c --json link.json
    [[ -L link.json ]]
    expect_json .version 1
}

test_users_text_stays_text() {
    local name=$'a b;$(touch hacked)\'"\e[31m.c'
    printf '#warning \e]0;title\a\nint a[9000];\nint main(void) { for (int i = 0; i < 18000; i++) a[i %% 9000] = 1; /* \e[2J\x7f\xc2\x9b */ }\n' >"$name"
    expect_status 0 reuseview "$name" --text --json report.json
    expect_text out 'a[i % 9000] = 1; /* ␛[2J'
    [[ ! -e hacked ]]
    expect_no_controls out err report.json
    expect_json '.references[0].file' "$name"
}

start_endless_program() {
    cat >endless.c <<'END'
#include <signal.h>
#include <stdio.h>
#include <unistd.h>
volatile int a[16];
int main(void) {
    signal(SIGINT, SIG_IGN);
    for (int i = 0; i < 1000; i++) a[0] = i;
    FILE *file = fopen("pid.new", "w");
    fprintf(file, "%d\n", getpid());
    fclose(file);
    rename("pid.new", "pid");
    for (;;) a[1] = 0;
}
END
    reuseview endless.c --json report.json 2>err &
    await test -e pid
}

test_an_interrupt_gives_a_partial_report() {
    local status=0
    start_endless_program
    expect_equal "$(stat -c %a "$TMPDIR"/*)" 700
    kill -INT $!
    wait $! || status=$?
    expect_equal $status 3
    expect_json '.complete, ref("a[0]").accesses' 'false 1000'
    expect_text err interrupted
    has_ended "$(cat pid)"
    expect_no_temporary_files
}

test_being_killed_leaves_nothing_behind() {
    start_endless_program
    kill -KILL $!
    wait $! 2>/dev/null || true
    await has_ended "$(cat pid)"
    await expect_no_temporary_files
    [[ ! -e report.json ]]
}

test_a_crash_gives_a_partial_report() {
    printf 'int a[9], *null;\nint main(void) {\n    a[1] = 1;\n    return *null;\n}\n' >crash.c
    expect_status 3 reuseview crash.c --json report.json
    expect_text err 'SIGSEGV'
    expect_text err 'at crash.c:4 in main'
    expect_json '.complete, .references[].text' 'false a[1] null'
}

test_the_text_has_the_ranking_and_the_arrows() {
    cp "$samples/two_loops.c" .
    expect_status 0 reuseview two_loops.c --text --json report.json
    grep -q 'square\[i\] :17 → square\[i\] :22 *50.0%.*100% *7.6 MiB' out
    expect_text out '            ●─●── 17 │         square[i] = value[i] * value[i];'
    expect_text out ' 50.0% 100% │ ╰─▶ 22 │         spread += square[i] - value[i];'
    rm two_loops.c
    reuseview report.json | cmp - out
    LC_ALL=C reuseview report.json >ascii
    reuseview report.json --ascii | cmp - ascii
    expect_text ascii ' 50.0% 100% | +-> 22 |'
    ! LC_ALL=C grep -qP '[^\x20-\x7e]' ascii || fail 'not ASCII'
}

test_the_installed_program_finds_its_files() {
    cmake --install "$build" --prefix "$PWD/first place" >/dev/null
    mv 'first place' moved
    ln -s moved/bin/reuseview link
    expect_status 0 ./link moved/share/reuseview/samples/two_loops.c --theme light --png map.png
    expect_equal "$(head -c 4 map.png | tail -c 3)" PNG
    rm moved/lib/reuseview/*.a
    expect_status 2 ./link moved/share/reuseview/samples/two_loops.c
    expect_text err "$PWD/moved/lib/reuseview/libreuseview-start.a is missing"
}

test_help_and_version() {
    expect_status 0 reuseview --help
    expect_text out '--cache SIZE[:WAYS[:LINE]]'
    (($(wc -l <out) <= 60 && $(wc -L <out) < 80)) || fail "the help is too large: $(wc -lL <out)"
    head -n 4 out | grep -q '^  reuseview prog.c '
    expect_status 0 reuseview --version
    expect_text out "(LLVM ${clang#clang-}."
}

run_tests
