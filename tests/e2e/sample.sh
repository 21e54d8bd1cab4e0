#!/usr/bin/env bash
# --sample, held against the definitions and against exact runs.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# expect_near FILTER VALUE PERCENT
expect_near() {
    expect_json "($1) as \$value | if (\$value - $2 | fabs) <= $2 * $3 / 100 then $2 else \$value end" "$2"
}

# expect_like EXACT.json: report.json is within the targets of docs/sampling.md, and opens again.
expect_like() {
    jq -cs -f "$root/tests/support/accuracy.jq" "$1" report.json >errors
    jq -e '.same_advice and .share <= 2 and .long_reuses <= 5 and .utilization <= 5' errors >/dev/null ||
        fail "the estimate is off by $(cat errors)"
    expect_json '[.method, .exact, .totals.samples < .totals.accesses / 4]' '["sample",false,true]'
    expect_near .totals.accesses "$(jq .totals.accesses "$1")" 0.1
    expect_status 0 reuseview report.json --text
}

# A round over n lines has distances of n - 1, so 513 is the least with long reuses.
test_reuses_on_either_side_of_the_threshold() {
    cat >rounds.c <<'END'
static _Alignas(64) double a[LINES * 8];
int main(void) {
    for (int round = 0; round < 10000; round++)
        for (int i = 0; i < LINES * 8; i++)
            a[i] = i;
}
END
    local lines long
    for lines in 490 512; do
        analyse --sample rounds.c -DLINES=$lines
        expect_json '[.totals.long_reuses, .advice]' '[0,[]]'
    done
    for lines in 513 540; do
        analyse --sample rounds.c -DLINES=$lines
        long=$((9999 * lines))
        expect_near .totals.long_reuses $long 1
        expect_json ".totals.long_reuses_interval | .low <= $long and $long <= .high" true
        expect_json '[.pairs[0].carrier.line, .pairs[0].utilization > 0.97, .warnings]' '[3,true,[]]'
    done
}

test_reuses_a_whole_run_apart() {
    cat >apart.c <<'END'
static _Alignas(64) char big[100000][64], small[4096];
static void fill(void) { for (int i = 0; i < 100000; i++) big[i][0] = 1; }
static void spin(void) { for (int i = 0; i < 40000000; i++) small[i % 4096] = 1; }
static int sum(void) { int s = 0; for (int j = 0; j < 100000; j++) s += big[j][0]; return s; }
int main(void) { fill(); spin(); return sum() == 0; }
END
    analyse --sample apart.c
    expect_near 'pair("big[i][0]"; "big[j][0]").long_reuses' 100000 1
    expect_near 'pair("big[i][0]"; "big[j][0]").distance' 100063 2
    expect_near 'pair("big[i][0]"; "big[j][0]").utilization * 64' 1 1
    expect_near .totals.cold 100064 1
    expect_json '.pairs[0].carrier | [.function, .from.function, .to.function]' '["main","fill","sum"]'
}

write_mixture() {
    cat >mixture.c <<'END'
#include <stdlib.h>
#include <string.h>
enum { N = 600, NODES = 30000 };
static double matrix[N][N], column[N];
static struct node { struct node *next; long key; char name[40]; } *nodes[NODES];
static struct __attribute__((packed)) { char tag; double value; } packed[20000];
static struct triple { double x, y, z; } from[3000], to[3000];
static void by_columns(void) {
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++)
            column[j] += matrix[i][j];
}
static long walk(const struct node *node) { return node ? node->key + walk(node->next) : 0; }
void work(void) {
    by_columns();
    column[0] += walk(nodes[0]);
    for (int i = 0; i < 20000; i++) packed[i].value += 1;
    for (int i = 0; i < 3000; i++) to[i] = from[i];
    memset(from, 0, sizeof from);
}
int main(void) {
    for (int i = 0; i < NODES; i++) nodes[i] = calloc(1, sizeof **nodes);
    for (int i = 0; i < 2000; i++) nodes[i * 7919 % NODES]->next = nodes[(i + 1) * 7919 % NODES];
    for (int round = 0; round < 60; round++) work();
}
END
}

# In the first case the program sifts its accesses itself; in the others reuseview does.
test_every_route_comes_close_to_the_exact_run() {
    write_mixture
    reuseview mixture.c --json exact.json
    analyse --sample mixture.c
    expect_like exact.json
    local text
    for text in 'packed[i].value' 'from[i]' 'node->key'; do
        expect_near "[ref(\"$text\").accesses] | add" \
            "$(jq --arg text "$text" '[.references[] | select(.text == $text).accesses] | add' exact.json)" 0.5
    done
    mv report.json first.json
    analyse --sample mixture.c --jobs 5
    cmp first.json report.json
    analyse --sample mixture.c --function work
    expect_like exact.json
    reuseview cc mixture.c -o mixture
    analyse --sample ./mixture
    expect_like exact.json
}

test_large_other_caches() {
    write_mixture
    local cache
    for cache in 48K:12 8K:full:32; do
        reuseview mixture.c --cache $cache --json exact.json
        analyse --sample mixture.c --cache $cache
        expect_like exact.json
    done
}

test_large_conflict_misses_get_their_advice() {
    reuseview "$samples/stencil.c" -DROUNDS=100 -DROWS=32 --json exact.json >/dev/null
    analyse --sample "$samples/stencil.c" -DROUNDS=100 -DROWS=32
    expect_json '.advice[0].kind' pad
    expect_near .totals.misses.conflict "$(jq .totals.misses.conflict exact.json)" 5
}

# Each of the three sweeps 1024 lines 2000 times, with a cache of its own.
test_threads_forks_jumps_and_a_crash() {
    cat >lives.c <<'END'
#include <pthread.h>
#include <setjmp.h>
#include <sys/wait.h>
#include <unistd.h>
static _Alignas(64) double a[8192];
static _Thread_local jmp_buf back;
static int dive(int depth) {
    double sum = 0;
    if (depth > 0) return dive(depth - 1) + 1;
    for (int i = 0; i < 8192; i++) sum += a[i];
    longjmp(back, 1 + (sum > 0));
}
static void *sweep(void *unused) {
    for (int round = 0; round < 2000; round++)
        if (!setjmp(back)) dive(round % 2 * 600);
    return unused;
}
int main(void) {
    pthread_t thread;
    if (fork() == 0) _exit(sweep(0) != 0);
    pthread_create(&thread, 0, sweep, 0);
    sweep(0);
    pthread_join(thread, 0);
    wait(0);
    return *(volatile int *)0;
}
END
    expect_status 3 reuseview --sample lives.c -pthread --json report.json
    expect_text err 'SIGSEGV'
    expect_near 'ref("a[i]").accesses' $((3 * 2000 * 8192)) 0.1
    expect_near .totals.long_reuses $((3 * 1999 * 1024)) 2
    expect_json '[.totals.threads, .complete, .pairs[0].carrier.line]' '[3,false,14]'
}

test_a_trace() {
    awk 'BEGIN { for (i = 0; i < 4096; i++) printf "0x%x\n", 16 * i }' >round
    for _ in {1..50}; do cat round; done >rounds
    for _ in {1..60}; do cat rounds; done | analyse --sample --trace -
    expect_json '[.method, .totals.accesses]' "[\"sample\",$((3000 * 4096))]"
    expect_near .totals.long_reuses $((2999 * 1024)) 1
}

# Each walk is over before the first burst begins.
test_a_short_column_walk_gets_its_advice() {
    cat >columns.c <<'END'
static double a[700][300];
int main(void) {
    for (int j = 0; j < 300; j++)
        for (int i = 0; i < 700; i++) a[i][j] = i;
    double sum = 0;
    for (int j = 0; j < 300; j++)
        for (int i = 0; i < 700; i++) sum += a[i][j];
    return sum < 0;
}
END
    analyse --sample columns.c
    expect_json '[.exact, .advice[0].kind]' '[false,"interchange"]'
}

test_a_short_run_gets_a_warning() {
    analyse --sample "$samples/matmul.c" -DN=40
    expect_text err 'too short to sample, so all of it was measured'
    analyse --sample "$samples/matmul.c" -DN=300 -DROWS=20
    expect_text err 'too short for samples to be sure of'
    echo 'int main(void) { return 0; }' >empty.c
    analyse --sample empty.c
    expect_json .totals.accesses 0
}

test_options_that_do_not_go_with_it() {
    expect_error 'use --static=sample' --sample --static "$samples/matmul.c"
    expect_error '--histogram exact does not go with --sample' --sample --histogram exact "$samples/matmul.c"
    expect_error '--sample cannot change the saved report' --sample "$root/tests/saved/report-1.json"
}

run_tests
