#!/usr/bin/env bash
# `reuseview cc` in the builds that people have.
# shellcheck disable=SC2016,SC2031 # Scripts are written as text; tests run in the subshell.
# shellcheck source=../support/compilers.sh
source "$(dirname "$0")/../support/compilers.sh"

# main sweeps 100 lines, and part() in part.c 1000 lines twice: 2100 accesses, 1100 of them cold.
write_project() {
    write_sweep
    cat >main.c <<'END'
#include "sweep.h"
#include <stdio.h>
LINES(small, 100);
int part(void);
int main(int argc, char **argv)
{
    sweep(small, 100);
    printf("%d %s\n", part(), argv[argc - 1]);
}
END
    cat >part.c <<'END'
#include "sweep.h"
LINES(large, 1000);
int part(void)
{
    sweep(large, 1000);
    sweep(large, 1000);
    return 42;
}
END
}

expect_project() {
    analyse "$1" -- word
    expect_text out "42 word"
    expect_sweeps 2100 1100
    expect_json 'pair("a[8 * i]"; "a[8 * i]").long_reuses' 1000
    expect_json 'object("large").misses | [.cold, .capacity]' '[1000,1000]'
    expect_complete
}

check_make() {
    make -s -j4 CC="$cc"
    expect_equal "$(./program alone)" "42 alone"
    expect_project ./program
    expect_equal "$(head -1 part.d)" "part.o: part.c sweep.h"
    expect_equal "$(ls -A "$TMPDIR")" ""
}

test_a_parallel_make_with_an_archive_assembly_and_a_plain_object() {
    write_project
    printf '.data\n.globl one\none: .long ONE\n.section .note.GNU-stack,"",@progbits\n' >one.S
    printf '.data\n.globl two\ntwo: .long 2\n.section .note.GNU-stack,"",@progbits\n' >two.s
    cat >plain.c <<'END'
#include "sweep.h"
#include <stdlib.h>
extern int one, two;
LINES(unseen, 10);
__attribute__((constructor)) static void check(void)
{
    sweep(unseen, 10);
    if (one + two != 3)
        abort();
}
END
    cat >Makefile <<'END'
CFLAGS = -O2 -Wall -Werror -MMD -MP -pipe
program: main.o plain.o one.o two.o libpart.a
	$(CC) -s -Wl,--gc-sections $(filter %.o,$^) -L. -lpart -o $@
libpart.a: part.o
	ar rcs $@ $^
plain.o: plain.c
	gcc -g -c $<
one.o: one.S
	$(CC) -DONE=1 -c $<
two.o: two.s
	$(CC) -c $<
END
    for_each_compiler check_make
}

check_cmake() {
    CC=$cc cmake -S . -B out-of-tree -DCMAKE_BUILD_TYPE=Release >log || fail "$(cat log)"
    expect_text log "Detecting C compiler ABI info - done"
    cmake --build out-of-tree >log || fail "$(cat log)"
    expect_project out-of-tree/program
}

test_cmake_with_a_shared_library_and_a_precompiled_header() {
    write_project
    cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.18)
project(sample C)
include(CheckSymbolExists)
check_symbol_exists(puts stdio.h HAS_PUTS)
check_symbol_exists(absent stdio.h HAS_ABSENT)
if(NOT HAS_PUTS OR HAS_ABSENT OR NOT CMAKE_SIZEOF_VOID_P EQUAL 8 OR NOT CMAKE_C_LIBRARY_ARCHITECTURE)
    message(FATAL_ERROR "a wrong answer")
endif()
add_library(part SHARED part.c)
target_link_options(part PRIVATE -Wl,--no-undefined)
add_executable(program main.c)
target_precompile_headers(program PRIVATE <stdio.h>)
target_link_libraries(program part)
END
    for_each_compiler check_cmake
}

# expect_same ARGUMENTS...: the wrapper prints and ends as the compiler itself does.
expect_same() {
    local plain=gcc status=0
    [[ $compiler == gcc ]] || plain=$clang
    "$plain" "$@" <main.c >expected.out 2>expected.err || status=$?
    # shellcheck disable=SC2086
    expect_status "$status" $cc "$@" <main.c
    diff out expected.out || fail "the output for $* differs"
    diff err expected.err || fail "the messages for $* differ"
}

check_questions() {
    expect_same --version
    expect_same -dumpmachine
    expect_same -print-file-name=libc.so
    expect_same -E main.c
    expect_same -E -x c -
    expect_same -MM main.c part.c
    expect_same -fsyntax-only broken.c
    expect_same -Wall -c warns.c
    expect_same -Wall -Werror -c warns.c
    [[ ! -e warns.o || $compiler == gcc ]] || fail "a stale object file is left"
    expect_same -c broken.c part.c
    [[ -e part.o ]] || fail "the second file was not compiled"
    expect_same -c missing.c
    expect_same --no-such-option -c part.c
    expect_same
    # libtool takes each line with -L in it for the link.
    # shellcheck disable=SC2086
    expect_status 0 $cc -shared -fPIC -v part.c
    expect_equal "$(grep -c '^ .* -L' err)" 1
    ! grep '^ .* -L' err | grep -e libreuseview -e gcc-step || fail "the link shows the wrapper"
    # shellcheck disable=SC2086
    expect_status 1 $cc main.c
    expect_text err "undefined reference to \`part'"
}

test_what_configure_scripts_ask() {
    write_project
    echo 'int f(void) { return x; }' >broken.c
    echo 'void f(void) { int unused; }' >warns.c
    for_each_compiler check_questions
}

check_forms() {
    compile main.c part.c
    expect_project a.out

    compile -O1 -S part.c
    compile -c -x c - -o "from input.o" <main.c
    printf '%s\n' '"from input.o"' @inner -pipe >outer
    echo 'part.s -o second' >inner
    compile @outer
    analyse ./second
    expect_sweeps 2100 1100

    compile -O3 -flto -g0 -ffile-prefix-map="$PWD"=/elsewhere -MD -MF deps -MT goal -c main.c part.c
    expect_text deps "goal: part.c"
    compile -r main.o part.o -o both.o
    compile -flto -static both.o -o third
    expect_project ./third

    compile -save-temps -fno-pie -no-pie -gdwarf-4 main.c part.c -o fourth
    expect_project ./fourth
}

test_the_forms_of_a_command_line() {
    write_project
    for_each_compiler check_forms
}

test_a_wrapped_build_finds_what_the_direct_one_does() {
    local filter='[.references[] | [.line, .column, .kind, .text, .accesses]], [.pairs[].carrier]'
    analyse "$samples/particles.c"
    local expected level
    expected=$(query "$filter")
    for level in -O0 -O3; do
        compile "$level" "$samples/particles.c" -o particles -lm
        analyse ./particles
        expect_json "$filter" "$expected"
    done
}

check_plugins() {
    compile -fPIC -shared -fvisibility=hidden -Wl,--version-script=exports -DN=10 plugin.c -o one.so
    compile -fPIC -shared -Wl,-Bsymbolic -DN=20 other.c -o two.so
    compile host.c -o host -ldl
    ./host
    # The host's lines are cold once: a plugin shares its thread's cache.
    analyse ./host
    expect_sweeps $((30 + 10 + 20 + 10)) 30
    expect_json '[ref("a[0]") | [.file, .accesses]]' '[["other.c",1],["plugin.c",2]]'
    expect_complete

    gcc host.c -o plain -ldl
    printf '#!/bin/sh\nexec ./plain\n' >start
    chmod +x start
    analyse ./start
    expect_sweeps $((10 + 20 + 10)) 20
}

test_libraries_that_are_opened_and_closed() {
    write_sweep
    cat >plugin.c <<'END'
#include "sweep.h"
__attribute__((visibility("default"))) void work(volatile long *a)
{
    sweep(a, N);
    a[0] = 1;
}
END
    cp plugin.c other.c
    echo '{ global: work; local: *; };' >exports
    cat >host.c <<'END'
#include "sweep.h"
#include <dlfcn.h>
LINES(data, 30);
static void use(const char *name)
{
    void *library = dlopen(name, RTLD_LAZY | RTLD_LOCAL);
    ((void (*)(volatile long *))dlsym(library, "work"))(data);
    dlclose(library);
}
int main(void)
{
    sweep(data, 30);
    use("./one.so");
    use("./two.so");
    use("./one.so");
}
END
    for_each_compiler check_plugins
}

test_a_script_that_runs_programs_of_both_compilers() {
    write_project
    compile main.c part.c -o first
    compile --compiler=gcc -c part.c
    compile main.c part.o -o second
    printf '#!/bin/sh\ncd / && "$OLDPWD/first" "$1" | cat && "$OLDPWD/second"\n' >run.sh
    chmod +x run.sh
    analyse run.sh -- 'a b; $c'
    expect_text out '42 a b; $c'
    expect_sweeps 4200 2200
    expect_json .totals.threads 2
}

check_function() {
    compile -O2 main.c part.c -o program
    analyse --function part ./program
    expect_json '.totals | [.accesses, .cold]' '[2000,1000]'
    analyse --function sweep ./program
    expect_json '.totals | [.accesses, .cold]' '[2100,1100]'
    expect_status 2 reuseview --json report.json --function prat ./program
    expect_text err "did you mean 'part'?"
}

test_function() {
    write_project
    for_each_compiler check_function
}

test_the_environment_is_kept_and_a_renamed_reuseview_is_found() {
    echo '#include <stdio.h>
    int main(int c, char **v, char **e) { while (*e) puts(*e++); }' >main.c
    compile main.c -o program
    ln -s "$build/bin/reuseview" other-name
    expect_status 0 env -i ONLY=this ./other-name --json report.json ./program
    expect_equal "$(cat out)" ONLY=this
    expect_json .totals.accesses 3
}

test_sources_linked_with_wrapped_objects() {
    write_project
    compile -c part.c
    analyse main.c part.o
    expect_sweeps 2100 1100
}

test_an_allocation_wrapper_in_another_file() {
    write_sweep
    cat >memory.c <<'END'
#include <stdlib.h>
void *allocate(size_t size) { return aligned_alloc(64, size); }
long *middle(long *block, int lines) { return block + 8 * lines; }
END
    cat >main.c <<'END'
#include "sweep.h"
void *allocate(unsigned long size);
long *middle(long *block, int lines);
int main(void)
{
    long *few = allocate(64 * 10), *many = allocate(64 * 100);
    long *rest = middle(many, 50);
    sweep(few, 10);
    sweep(rest, 50);
}
END
    compile main.c memory.c -o program
    analyse ./program
    expect_json '[.data[] | [.name, .misses.cold]]' '[["many",50],["few",10]]'
    expect_complete
}

check_linkers() {
    local linker
    for linker in bfd gold lld; do
        command -v "ld.$linker" >/dev/null || continue
        compile -ffunction-sections -fdata-sections -fuse-ld="$linker" -Wl,--gc-sections \
            main.c part.c -o program
        expect_project ./program
    done
    echo >>part.c
    analyse ./program
    expect_text err "part.c cannot be shown: It has changed"
}

test_each_linker_keeps_what_is_needed() {
    write_project
    for_each_compiler check_linkers
}

test_a_damaged_or_foreign_manifest_is_named() {
    write_project
    compile -c main.c part.c
    objcopy --dump-section reuseview_manifests=manifest part.o
    printf 'old!' | dd of=manifest conv=notrunc status=none
    objcopy --update-section reuseview_manifests=manifest part.o
    compile main.o part.o -o program
    expect_status 2 reuseview --json report.json ./program
    expect_text err "another version of reuseview built a part of it"
}

test_bad_input() {
    write_project
    gcc -c main.c part.c
    compile main.o part.o -o stale
    expect_error "compiled none of it" ./stale
    compile main.c part.c -o program
    expect_error "arguments go after --" ./program input.txt
    expect_error "-O2 is for the compiler" -O2 ./program
    expect_error "--source-dir nowhere: there is no such folder" --source-dir nowhere ./program
    chmod -x program
    expect_error "is not executable" ./program
    printf '#!/bin/sh\n:\n' >idle
    printf '#!/bin/sh\r\n./plain\r\n' >windows
    chmod +x idle windows
    expect_error "recorded nothing" ./idle
    expect_error "CRLF" ./windows
    expect_error "there is no such program" cc --compiler=gxx main.c
    expect_error "neither clang nor gcc" cc --compiler=true main.c
    expect_error "-m32" cc -m32 main.c
}

run_tests
