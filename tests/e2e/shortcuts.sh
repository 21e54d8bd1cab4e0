#!/usr/bin/env bash
# What makes an exact analysis fast changes no result: silent loops, jobs, and --max-distance.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# With -DSPOKEN each iteration makes a call, and so its loop cannot fall silent.
test_silent_loops_count_as_spoken_ones_do() {
    cat >loops.c <<'END'
#include <stdlib.h>
#ifdef SPOKEN
#define STEP rand()
#else
#define STEP 0
#endif
static _Alignas(4096) struct { double a[70000], b[300][300], *rows[2]; char bytes[66000]; } d;
int main(void) {
    double sum = 0;
    for (int i = 69999; i >= 0; i -= 3, STEP) sum += d.a[i];
    for (int j = 0; j < 300; j++)
        for (int i = 0; i < j; i++, STEP) d.b[i][j] += d.b[j][i] * d.a[j];
    for (int i = 0; i < 9000; i++, STEP) {
        if (i == 5001) break;
        d.a[i] = sum;
    }
    /* A counter that wraps round, and a row that is swapped half way. */
    unsigned short wraps = 60000;
    for (int i = 0; i < 20000; i++, wraps++, STEP) d.bytes[wraps]++;
    for (unsigned i = -100u; i != 5000; i++, STEP) d.bytes[i + 100]++;
    d.rows[0] = d.a;
    double **slot = &d.rows[1];
    for (int i = 0; i < 3000; i++, STEP) {
        d.rows[0][i] = i;
        slot[-(i == 1500)] = d.b[0];
    }
    double **in_a = (double **)&d.a[3000];
    *in_a = d.a;
    for (int i = 0; i < 3000; i++, STEP) {
        sum += (*in_a)[i];
        ((double **)d.a)[5000 - i] = d.b[7];
    }
    for (int i = 0; i < 9000; i++, STEP) *(volatile int *)&d.bytes[7 * i] = i;
}
END
    local cache figures='{totals, pairs: [.pairs[] | del(.meanwhile)], histogram, references, stream}'
    for cache in 32K:8:64 6K:3:16; do
        analyse loops.c -w --cache $cache --histogram exact -DSPOKEN
        jq "$figures" report.json >spoken
        analyse loops.c -w --cache $cache --histogram exact
        diff spoken <(jq "$figures" report.json) >differences || fail "$(head -20 differences)"
    done
}

# The store that faults is not counted, and the load before it is.
test_a_crash_in_a_silent_loop_loses_nothing() {
    cat >overrun.c <<'END'
#include <sys/mman.h>
static int from[1 << 20];
int main(void) {
    int *to = mmap(0, 26 * 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(to + 25 * 1024, 4096, PROT_NONE);
    for (int i = 0; i < 1 << 20; i++)
        to[i] = from[i];
}
END
    expect_status 3 reuseview overrun.c --json report.json
    expect_json '[ref("to[i]").accesses, ref("from[i]").accesses]' "[$((25 * 1024)),$((25 * 1024 + 1))]"
}

# Each page faults once, and the handler has a silent loop of its own.
test_handlers_in_a_silent_loop() {
    cat >faults.c <<'END'
#include <signal.h>
#include <sys/mman.h>
static int other[500];
static void unlock(int number, siginfo_t *information, void *context) {
    mprotect((void *)((unsigned long)information->si_addr & -4096ul), 4096, PROT_READ | PROT_WRITE);
    for (int j = 0; j < 500; j++) other[j] = j;
}
int main(void) {
    int *pages = mmap(0, 40 * 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = unlock, .sa_flags = SA_SIGINFO}, 0);
    for (int i = 0; i < 40 * 1024; i++)
        pages[i] = i;
}
END
    analyse faults.c
    expect_json '[ref("pages[i]").accesses, ref("other[j]").accesses]' "[$((40 * 1024)),$((40 * 500))]"
    # Between two handlers lie a page's 64 lines, so each comes where it interrupted.
    expect_json '[pair("other[j]"; "other[j]").histogram[] | select(.min > 0) | .min]' '[64]'
}

test_large_the_report_is_the_same_for_any_jobs() {
    local program jobs
    for program in sparse neurons fft; do
        reuseview "$samples/$program.c" --jobs 1 --json alone.json >/dev/null
        for jobs in 2 7; do
            analyse "$samples/$program.c" --jobs $jobs
            cmp alone.json report.json
        done
    done
}

write_trace() {
    awk 'BEGIN { x = 1; for (i = 0; i < 600000; i++) { x = (x * 48271) % 2147483647
        printf "0x%x\n", 64 * int(x % 300000 / 2 ^ (i % 13)) } }' >trace
}

# Lines that are not as tools write them go through the careful reader.
test_a_trace_reads_the_same_by_the_block_and_by_the_line() {
    write_trace
    mkdir odd
    awk 'NR % 1000 == 0 { print "" } { printf "  %s\r\n", $1 }' trace >odd/trace
    reuseview --trace odd/trace --jobs 1 --json careful.json
    local jobs
    for jobs in 1 3; do
        analyse --trace trace --jobs $jobs
        cmp careful.json report.json
    done
}

test_large_max_distance_is_exact_below_the_bound() {
    write_trace
    reuseview --trace trace --histogram exact --json whole.json
    local bound
    for bound in 100 512 3000; do
        analyse --trace trace --histogram exact --max-distance $bound
        expect_json "[.histogram[] | select(.min < $bound)]" "$(jq -c "[.histogram[] | select(.min < $bound)]" whole.json)"
        expect_json "[.histogram[] | select(.min >= $bound) | .min, .count]" \
            "[$bound,$(jq "[.histogram[] | select(.min >= $bound).count] | add" whole.json)]"
        expect_json '[.exact, .max_distance, (.totals | del(.longest_distance))]' \
            "$(jq -c "[true, $bound, (.totals | del(.longest_distance))]" whole.json)"
        expect_json '.miss_curve' "$(jq -c "[.miss_curve[] | select(.size <= 64 * $bound)]" whole.json)"
        expect_json '[.levels[1:][].estimated_hit_rate]' '[null,null]'
        reuseview report.json --json again.json
        cmp report.json again.json
    done
}

test_max_distance_marks_what_it_cuts_off() {
    reuseview "$samples/two_loops.c" --json whole.json >/dev/null
    analyse "$samples/two_loops.c" --max-distance 1024
    expect_text err 'lower bounds'
    expect_json '[.totals.long_reuses, .advice[0].kind]' "$(jq -c '[.totals.long_reuses, .advice[0].kind]' whole.json)"
    expect_status 0 reuseview report.json --text
    expect_text out '≥64 KiB'
    local bound
    for bound in 0 -5 1K 99999999999; do
        expect_error "--max-distance $bound: give a number of lines" "$samples/matmul.c" --max-distance $bound
    done
}

run_tests
