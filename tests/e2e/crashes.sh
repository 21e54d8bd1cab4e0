#!/usr/bin/env bash
# Programs that end badly, take signals, jump, or treat their surroundings roughly.
# shellcheck source=../support/compilers.sh
source "$(dirname "$0")/../support/compilers.sh"

# write_program: main.c from standard input, after the usual headers and `data` of 1000 lines.
write_program() {
    write_sweep
    {
        echo '#define _GNU_SOURCE'
        printf '#include %s\n' '"sweep.h"' '<alloca.h>' '<errno.h>' '<setjmp.h>' '<signal.h>' \
            '<stdio.h>' '<stdlib.h>' '<string.h>' '<sys/time.h>' '<sys/wait.h>' '<unistd.h>'
        echo 'LINES(data, 1000);'
        cat
    } >main.c
}

line_of() {
    grep -nF -- "$1" main.c | cut -d: -f1
}

# expect_ending HOW STATUS WARNING
expect_ending() {
    expect_status "$2" reuseview --json report.json ./program -- "$1"
    expect_text err "$3"
    expect_sweeps 50007 1000
}

check_endings() {
    compile -O2 main.c -o program
    expect_ending segfault 3 "SIGSEGV (Segmentation fault) at main.c:$(line_of '*nowhere = 1') in main"
    expect_json .complete false
    expect_ending abort 3 SIGABRT
    expect_ending kill 3 SIGKILL
    expect_ending overflow 3 SIGSEGV
    expect_ending exit 0 "exited with status 7"
    expect_json .complete true

    printf '#!/bin/sh\n./program segfault\nexit $?\n' >script
    chmod +x script
    expect_status 3 reuseview --json report.json ./script
    expect_text err "a child process was killed by signal SIGSEGV (Segmentation fault) at main.c:"
    expect_sweeps 50007 1000
    expect_status 139 ./script
}

test_no_ending_loses_an_access() {
    write_program <<'END'
int *volatile nowhere;
static void descend(void)
{
    for (;;)
        *(volatile char *)alloca(4000) = 1;
}
int main(int argc, char **argv)
{
    for (int round = 0; round < 50; round++)
        sweep(data, 1000);
    sweep(data, 7);
    switch (argv[argc - 1][0]) {
    case 's': *nowhere = 1; break;
    case 'a': abort();
    case 'k': kill(getpid(), SIGKILL); break;
    case 'o': descend();
    }
    _exit(7);
}
END
    ulimit -c 0
    for_each_compiler check_endings
}

test_a_null_pointer_crashes_as_it_does_unoptimized() {
    write_program <<'END'
int main(void)
{
    int *nothing = NULL;
    sweep(data, 10);
    *nothing = 1;
    sweep(data, 100);
}
END
    ulimit -c 0
    compile main.c -o program
    local input
    for input in main.c ./program; do
        expect_status 3 reuseview --json report.json "$input"
        expect_text err "at main.c:$(line_of '*nothing = 1') in main"
        expect_sweeps 10 10
    done
}

check_timer() {
    compile -O2 main.c -o program
    expect_every_tick
    # Here signal is another function, which forgets the handler each time.
    sed 1d main.c >strict.c
    compile -O2 -std=c11 -D_XOPEN_SOURCE=700 strict.c -o program
    expect_every_tick
}

expect_every_tick() {
    analyse ./program
    local rounds ticks
    read -r rounds ticks <out
    expect_sweeps $((rounds * 1000)) 1000
    expect_accesses 'marks[8 * k]' $((ticks * 5))
    expect_complete
}

# The signals arrive at any instruction, most often inside a probe. After the jump, the thread stays
# on its handlers' channel, and they have to share that.
test_signal_handlers_lose_and_repeat_nothing() {
    write_program <<'END'
LINES(marks, 5);
static volatile sig_atomic_t ticks;
static sigjmp_buf back;
static void tick(int number)
{
    for (int k = 0; k < 5; k++)
        marks[8 * k] = number;
    ticks++;
    signal(SIGALRM, tick);
}
static void jump(int number)
{
    siglongjmp(back, number);
}
static int rounds;
static void work(int until)
{
    for (int armed = -1; ticks < until; rounds++) {
        if (armed != ticks) {
            armed = ticks;
            setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 20}, NULL);
        }
        sweep(data, 1000);
    }
}
int main(void)
{
    signal(SIGALRM, tick);
    signal(SIGUSR1, jump);
    work(300);
    if (sigsetjmp(back, 1) == 0)
        raise(SIGUSR1);
    work(600);
    signal(SIGALRM, SIG_IGN);
    printf("%d %d\n", rounds, ticks);
}
END
    for_each_compiler check_timer
}

# Had the handler's access come at any other time, it would be at another distance.
test_a_handler_counts_where_it_interrupts() {
    write_program <<'END'
LINES(mark, 1);
static void touch(int number)
{
    mark[0] = number;
}
int main(void)
{
    signal(SIGUSR1, touch);
    for (int round = 0; round < 301; round++) {
        raise(SIGUSR1);
        sweep(data, 700);
    }
}
END
    analyse --histogram exact main.c
    expect_json '[.histogram[] | [.min, .count]]' "[[700,$((300 * 701))]]"
}

check_handlers() {
    compile -O2 main.c -o program
    ./program
    analyse ./program
    expect_sweeps $((3 * (10 + 1) + 1000)) 1000
    expect_complete
    compile -static main.c -o program
    analyse ./program
    expect_sweeps $((3 * (10 + 1) + 1000)) 1000
    expect_complete
}

test_handlers_that_nest_jump_out_and_are_asked_for() {
    write_program <<'END'
static sigjmp_buf back;
static void inner(int number)
{
    sweep(data, number == SIGUSR1);
}
static void outer(int number, siginfo_t *information, void *context)
{
    raise(SIGUSR1);
    sweep(data, information->si_signo == number && context ? 10 : 0);
    siglongjmp(back, 1);
}
int main(void)
{
    struct sigaction old, action = {.sa_sigaction = outer, .sa_flags = SA_SIGINFO};
    if (sigaction(SIGSEGV, &action, &old) != 0 || old.sa_handler != SIG_DFL)
        return 1;
    if (sigaction(SIGSEGV, NULL, &old) != 0 || old.sa_sigaction != outer)
        return 2;
    if (signal(SIGUSR1, inner) != SIG_DFL || signal(SIGUSR1, inner) != inner)
        return 3;
    if (signal(SIGKILL, inner) != SIG_ERR || signal(1000, inner) != SIG_ERR || errno != EINVAL)
        return 4;
    for (volatile int round = 0; round < 3; round++)
        if (sigsetjmp(back, 1) == 0)
            raise(SIGSEGV);
    sweep(data, 1000);
}
END
    for_each_compiler check_handlers
}

check_longjmp() {
    compile -O2 main.c -o program
    analyse ./program
    expect_sweeps $((5 * 4 * 10 + 5 * 100)) 100
    analyse --function dive ./program
    expect_sweeps $((5 * 4 * 10)) 10
}

test_longjmp_ends_the_calls_that_it_leaves() {
    write_program <<'END'
static jmp_buf back;
__attribute__((noinline)) void dive(int depth)
{
    sweep(data, 10);
    if (depth == 1)
        longjmp(back, 5);
    if (depth > 1)
        dive(depth - 1);
}
int main(void)
{
    for (volatile int round = 0; round < 5; round++) {
        switch (setjmp(back)) {
        case 0: dive(4); break;
        case 5: sweep(data, 100);
        }
    }
}
END
    for_each_compiler check_longjmp
}

check_ranges() {
    compile -O2 main.c -o program
    analyse ./program
    local filter="[.references[] | select(.line == \$line) | [.kind, .accesses]] | sort"
    expect_json "$(line_of 'memset(from') as \$line | $filter" '[["write",16384]]'
    expect_json "$(line_of 'memcpy(to') as \$line | $filter" '[["read",100],["write",101]]'
    expect_json "$(line_of 'memmove(to') as \$line | $filter" '[["read",2],["write",2]]'
    expect_json "$(line_of 'large[1] = ') as \$line | $filter" '[["read",1000],["write",1000]]'
    expect_json "$(line_of 'vectors[k] = ') as \$line | $filter" '[["read",8],["write",8]]'
    expect_sweeps $((1 + 2 + 3 + 20)) 23
    expect_complete
}

test_copies_vectors_and_alloca() {
    write_program <<'END'
typedef double Vector __attribute__((vector_size(32)));
_Alignas(64) char from[1 << 20], to[1 << 20];
_Alignas(64) struct { char bytes[64000]; } large[2];
_Alignas(64) Vector vectors[16];
__attribute__((noinline)) void on_the_stack(int n)
{
    for (int lines = 1; lines <= 3; lines++)
        sweep(data, lines);
    sweep(alloca(64 * n), n);
}
int main(int argc, char **argv)
{
    memset(from, argc, sizeof from);
    memcpy(to + 1, from, 6400 * argc);
    memmove(to, to + 64, 128);
    large[1] = large[0];
    for (int k = 0; k < 8 * argc; k++)
        vectors[k] = vectors[k + 8] * 2;
    on_the_stack(20 * argc);
    return argv == NULL;
}
END
    for_each_compiler check_ranges
}

check_surroundings() {
    compile -O2 main.c -o program
    analyse ./program
    expect_sweeps 100010 1010
    expect_complete
}

test_a_program_that_closes_its_files_and_moves_away() {
    write_program <<'END'
int main(void)
{
    closefrom(0);
    clearenv();
    if (chdir("/") != 0)
        return 1;
    errno = EDOM;
    for (int round = 0; round < 100; round++)
        sweep(data, 1000);
    if (errno != EDOM)
        return 2;
    if (fork() == 0)
        sweep(data, 10);
    wait(NULL);
}
END
    for_each_compiler check_surroundings
}

check_allocator() {
    compile -O2 -fno-builtin -c heap.c
    ar rcs libheap.a heap.o
    compile -c main.c
    # The C++ library allocates before the program's constructors have run.
    compile_cxx main.o -Wl,--no-as-needed libheap.a -o program
    ./program >/dev/null
    analyse ./program
    expect_sweeps 100 100
    expect_json 'object("block") | [.kind, .misses.cold]' '["heap",100]'
    expect_accesses 'calls[0]' $((2 * $(cat out) + 1))
    expect_complete
}

test_a_program_with_its_own_allocator() {
    cat >heap.c <<'END'
#include <string.h>
static _Alignas(64) char arena[1 << 22];
static size_t used;
volatile int calls[1];
void *malloc(size_t size)
{
    calls[0]++;
    used += (size + 63) / 64 * 64;
    return arena + used - (size + 63) / 64 * 64;
}
void *calloc(size_t count, size_t size) { return malloc(count * size); }
void *realloc(void *old, size_t size) { return old ? memmove(malloc(size), old, size) : malloc(size); }
void free(void *block) { (void)block; }
END
    write_program <<'END'
extern volatile int calls[1];
int main(void)
{
    long *block = malloc(6400);
    sweep(block, 100);
    setvbuf(stdout, NULL, _IONBF, 0);
    printf("%d\n", calls[0]);
}
END
    for_each_compiler check_allocator
}

test_the_program_goes_on_when_reuseview_is_killed() {
    write_program <<'END'
int main(void)
{
    if (fork() != 0)
        return wait(NULL) < 0;
    fclose(fopen("started", "w"));
    while (access("killed", F_OK) != 0)
        sweep(data, 1000);
    for (int round = 0; round < 1000; round++)
        sweep(data, 1000);
    if (fork() == 0)
        fclose(fopen("finished", "w"));
}
END
    compile main.c -o program
    reuseview --json report.json ./program &
    await test -e started
    kill -KILL $!
    wait $! 2>/dev/null || :
    touch killed
    await test -e finished || fail "the program hangs"
}

test_stray_writes_over_the_shared_memory_end_in_a_warning() {
    write_program <<'END'
static unsigned long *find_shared_memory(void)
{
    char line[999];
    FILE *maps = fopen("/proc/self/maps", "r");
    while (fgets(line, sizeof line, maps) && !strstr(line, "memfd:reuseview"))
        continue;
    return (unsigned long *)strtoul(line, NULL, 16);
}
int main(int argc, char **argv)
{
    unsigned long pattern = strtoul(argv[argc - 1], NULL, 16);
    unsigned long *shared = find_shared_memory();
    long first = atol(argv[1]), count = atol(argv[2]);
    /* libc makes the writes, so they are no events themselves. */
    static unsigned long words[1 << 18];
    for (long i = 0; i < count; i++)
        words[i] = pattern == 1 ? (unsigned long)random() << 33 ^ random() : pattern;
    void *(*volatile overrun)(void *, const void *, size_t) = memcpy;
    for (int round = 0; round < 20; round++) {
        sweep(data, 1000);
        overrun(shared + first, words, count * sizeof *words);
    }
    for (int round = 0; round < 100; round++)
        sweep(data, 1000);
}
END
    compile main.c -o program
    local pattern
    # Random words, the double 1.0 (which reads as a 64 GiB access), all ones. Over a ring alone
    # they do no harm if reuseview has read it.
    for pattern in 1 3ff0000000000000 ffffffffffffffff; do
        analyse ./program -- 1000 60000 "$pattern"
        grep -q "wrote over reuseview's event buffers" err || expect_sweeps 120000 1000
    done
    # From the start of the shared memory on; also words that read as states, questions and deaths.
    for pattern in 1 3ff0000000000000 ffffffffffffffff 100000001 200000002 300000003 4000000040000000; do
        analyse ./program -- 0 200000 "$pattern"
        expect_text err "wrote over reuseview's event buffers"
        expect_json .complete false
    done
    analyse ./program -- 0 200000 0
    expect_text err "wrote over reuseview's event buffers"
}

run_tests
