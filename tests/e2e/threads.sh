#!/usr/bin/env bash
# Threads and processes: each has a cache of its own, so a line is cold once in each that touches it.
# shellcheck source=../support/compilers.sh
source "$(dirname "$0")/../support/compilers.sh"

# write_program: main.c from standard input, after the usual headers and `data` of 1000 lines.
write_program() {
    write_sweep
    printf '#include %s\n' '"sweep.h"' '<pthread.h>' '<semaphore.h>' '<stdatomic.h>' '<stdio.h>' \
        '<stdlib.h>' '<sys/wait.h>' '<unistd.h>' >main.c
    echo 'LINES(data, 1000);' >>main.c
    cat >>main.c
}

check_sweeps() {
    compile -O2 -pthread main.c -o program
    ./program
    analyse ./program
    expect_sweeps "$accesses" "$cold"
    expect_json 'object("data").misses.cold' "$cold"
    expect_complete
}

# expect_both ACCESSES COLD
expect_both() {
    local accesses=$1 cold=$2
    for_each_compiler check_sweeps
}

test_threads_side_by_side() {
    write_program <<'END'
static void *work(void *unused)
{
    for (int round = 0; round < 100; round++)
        sweep(data, 1000);
    return unused;
}
int main(void)
{
    pthread_t threads[4];
    for (int t = 0; t < 4; t++)
        pthread_create(&threads[t], NULL, work, NULL);
    for (int t = 0; t < 4; t++)
        pthread_join(threads[t], NULL);
}
END
    expect_both 400000 4000
    analyse -pthread main.c
    expect_json 'ref("a[8 * i]").misses | [.cold, .capacity, .conflict]' '[4000,396000,0]'
}

test_more_short_threads_than_there_are_channels() {
    write_program <<'END'
static void *work(void *unused)
{
    sweep(data, 3);
    return unused;
}
int main(void)
{
    pthread_t threads[300];
    for (int wave = 0; wave < 5; wave++) {
        for (int t = 0; t < 300; t++)
            pthread_create(&threads[t], NULL, work, NULL);
        for (int t = 0; t < 300; t++)
            pthread_join(threads[t], NULL);
    }
}
END
    expect_both 4500 4500
}

test_too_many_threads_at_once_are_named() {
    write_program <<'END'
static pthread_barrier_t all;
static void *work(void *unused)
{
    sweep(data, 1);
    pthread_barrier_wait(&all);
    return unused;
}
int main(void)
{
    pthread_t thread;
    pthread_barrier_init(&all, NULL, 1031);
    for (int t = 0; t < 1030; t++)
        pthread_create(&thread, NULL, work, NULL);
    pthread_barrier_wait(&all);
}
END
    analyse -pthread main.c
    expect_text err "7 threads are left out"
    expect_sweeps 1023 1023
    expect_json .complete false
}

test_threads_that_exit_are_cancelled_or_still_run_at_the_end() {
    write_program <<'END'
static sem_t done;
static void *leaves(void *unused)
{
    sweep(data, 10);
    pthread_exit(unused);
}
static void *waits(void *unused)
{
    sweep(data, 100);
    sem_post(&done);
    pause();
    return unused;
}
int main(void)
{
    pthread_t thread;
    sem_init(&done, 0, 0);
    pthread_create(&thread, NULL, leaves, NULL);
    pthread_join(thread, NULL);
    pthread_create(&thread, NULL, waits, NULL);
    sem_wait(&done);
    pthread_cancel(thread);
    pthread_join(thread, NULL);
    pthread_create(&thread, NULL, waits, NULL);
    sem_wait(&done);
}
END
    expect_both 210 210
}

test_a_thread_that_begins_its_work_after_main_has_ended() {
    write_sweep
    gcc -c -x c - -o wait.o <<'END'
#include <pthread.h>
#include <unistd.h>
void work(void);
void *after_main(void *main_thread)
{
    pthread_join((pthread_t)main_thread, NULL);
    usleep(50000);
    work();
    return NULL;
}
END
    write_program <<'END'
void *after_main(void *);
void work(void)
{
    sweep(data, 100);
}
int main(void)
{
    pthread_t thread;
    sweep(data, 10);
    pthread_create(&thread, NULL, after_main, (void *)pthread_self());
    pthread_exit(NULL);
}
END
    analyse -pthread main.c wait.o
    expect_sweeps 110 110
    expect_json 'object("data").misses.cold' 110
}

test_fork_with_a_grandchild_that_outlives_the_program() {
    write_program <<'END'
int main(void)
{
    int ends[2];
    char byte;
    sweep(data, 1000);
    if (pipe(ends) == 0 && fork() == 0) {
        sweep(data, 100);
        if (fork() == 0) {
            close(ends[1]);
            if (read(ends[0], &byte, 1) == 0)
                sweep(data, 10);
        }
        return 0;
    }
    wait(NULL);
    sweep(data, 1);
}
END
    expect_both 1111 1110
}

test_exec_with_an_empty_environment() {
    write_program <<'END'
int main(int argc, char **argv)
{
    sweep(data, argc == 1 ? 1000 : 10);
    if (argc == 1)
        execl("/no/such/program", "", NULL);
    sweep(data, 1);
    if (argc == 1)
        execle(argv[0], argv[0], "again", NULL, (char *[]){NULL});
}
END
    expect_both 1012 1010
}

test_fork_and_exec_vfork_and_system() {
    write_program <<'END'
int main(int argc, char **argv)
{
    if (argc > 1) {
        sweep(data, 10);
        return 0;
    }
    if (fork() == 0) {
        sweep(data, 100);
        execl(argv[0], argv[0], "child", NULL);
    }
    wait(NULL);
    if (vfork() == 0) {
        execl(argv[0], argv[0], "child", NULL);
        _exit(1);
    }
    wait(NULL);
    sweep(data, 1000);
    return system("./program child; (sleep 0.1; ./program child) &");
}
END
    expect_both 1140 1140
}

test_fork_from_a_thread() {
    write_program <<'END'
static void *work(void *unused)
{
    for (int child = 0; child < 50; child++) {
        if (fork() == 0) {
            sweep(data, 10);
            _exit(0);
        }
        wait(NULL);
    }
    return unused;
}
int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, work, NULL);
    for (int round = 0; round < 100; round++)
        sweep(data, 1000);
    pthread_join(thread, NULL);
}
END
    expect_both 100500 1500
}

check_atomics() {
    compile -O2 -pthread main.c -o program
    ./program
    analyse ./program
    expect_complete
    local line
    line=$(grep -n atomic_fetch_add main.c | cut -d: -f1)
    expect_json "[.references[] | select(.line == $line) | [.kind, .accesses, .misses.cold]]" \
        '[["read",40000,4],["write",40000,0]]'
}

test_atomics() {
    write_program <<'END'
static _Alignas(64) atomic_long counter;
static void *work(void *unused)
{
    for (int i = 0; i < 10000; i++)
        atomic_fetch_add(&counter, 1);
    return unused;
}
int main(void)
{
    pthread_t threads[4];
    for (int t = 0; t < 4; t++)
        pthread_create(&threads[t], NULL, work, NULL);
    for (int t = 0; t < 4; t++)
        pthread_join(threads[t], NULL);
    return counter != 40000;
}
END
    for_each_compiler check_atomics
}

check_openmp() {
    compile -O2 -fopenmp main.c -o program
    analyse ./program
    expect_json 'ref("data[8 * i]") | [.function, .accesses, .misses.cold]' '["spread",2700,900]'
    expect_sweeps 30 20
    expect_json '[.references[].function] - ["main", "spread", "sweep"]' '[]'
    expect_json .totals.threads 3
    expect_complete
    # The other threads work for the one that called the function.
    analyse --function solve ./program
    expect_json '[ref("data[8 * i]") | .accesses, .misses.cold]' '[900,900]'
    expect_accesses 'a[8 * i]' null
    analyse --function spread ./program
    expect_accesses 'data[8 * i]' 2700
    analyse --function sweep ./program
    expect_json .totals.accesses 30
}

test_openmp() {
    write_program <<'END'
void spread(void)
{
#pragma omp parallel for num_threads(3) schedule(static)
    for (int i = 0; i < 900; i++)
        data[8 * i] = i;
}
void solve(void)
{
    spread();
}
int main(void)
{
    spread();
    solve();
    spread();
#pragma omp parallel num_threads(3)
    sweep(data, 10);
}
END
    for_each_compiler check_openmp
}

run_tests
