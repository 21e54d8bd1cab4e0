#!/usr/bin/env bash
# Programs built without the wrapper: run under Lackey, or named with --binary.
# shellcheck disable=SC2016 # the variables in single quotes are jq's
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# `data` has 1024 lines, twice the cache. It is written in inlined code, and read back in order.
write_program() {
    cat >program.c <<'END'
#include <string.h>
_Alignas(64) volatile long data[1024][8];
char text[4096];
static inline __attribute__((always_inline)) void fill(int i) {
    data[i][0] = i;
}
__attribute__((noinline)) long sum(unsigned long length) {
    long total = 0;
    for (int i = 0; i < 1024; i++)
        total += data[i][0];
    memset(text, 1, length);
    return total;
}
int main(int count, char **words) {
    for (int i = 0; i < 1024; i++)
        fill(i);
    return sum(count * sizeof text) != 1023 * 512;
}
END
}

record() {
    valgrind --tool=lackey --trace-mem=yes --log-file=trace "$@"
}

expect_arrow() {
    expect_json '.references as $all | .pairs[0] | [.long_reuses, .utilization,
        ($all[.use, .reuse] | .file, .line, .function)]' \
        '[1024,0.125,"program.c",5,"fill","program.c",10,"sum"]'
    expect_json 'object("data").misses' '{"cold":1024,"capacity":1024,"conflict":0}'
}

test_plain_programs() {
    write_program
    gcc -g -O1 -fPIE -pie program.c -o program
    analyse ./program
    expect_text err "slow, about 5 microseconds an access"
    expect_text err 'CC="reuseview cc"'
    expect_json '[.method, .complete, .warnings]' '["trace",true,[]]'
    expect_arrow
    expect_json '[.references[] | select(.line == 11 and .kind == "write") | .misses.cold] | add >= 63' true
    expect_json 'any(.references[]; .text == "memset(text, 1, length)")' true
    # Valgrind 3.19 gives up on two units of clang's DWARF 5.
    echo 'int other(int *p) { return *p; }' >other.c
    "$clang" -gdwarf-5 -O1 -fno-pie -no-pie other.c program.c -o program
    analyse program
    expect_arrow
    # The load is folded into the addition, but `total` lives in a register.
    expect_json '[ref("total")]' '[]'
    expect_json .program program
    gcc -gdwarf-3 -O1 program.c -o program
    analyse program
    expect_arrow
}

# shift_code BIAS: moves the addresses from where Valgrind has put the program.
shift_code() {
    sed -E "s/^(I | [LSM]) 00(1[01][0-9a-f]{4}),/\\1 $1\\2,/" trace
}

test_recorded_traces() {
    write_program
    gcc -g -O1 -fPIE -pie program.c -o program
    record ./program
    analyse --trace trace
    local totals
    totals=$(query .totals)
    expect_json .totals.accesses "$(query '[.references[] | select(.text | startswith("0x")).accesses] | add')"
    analyse --trace trace --binary program
    expect_arrow
    expect_json .totals "$totals"
    head -n 1000 trace >start
    analyse --trace start
    expect_text err "start is truncated"
    expect_json .complete false
    shift_code 5612ab >moved
    analyse --trace moved --binary program
    expect_arrow

    gcc -g -O0 program.c -o other
    expect_error "do not fit other" --trace trace --binary other
    gcc -g -O1 -no-pie program.c -o other
    expect_error "do not fit other" --trace trace --binary other
    echo 0x10 >list
    analyse --trace list --binary program
    expect_text err "list has no instruction addresses"
    expect_error "needs instructions with their sizes" --trace list --binary program --function sum

    objcopy --only-keep-debug program program.debug
    objcopy --strip-all --add-gnu-debuglink=program.debug program
    analyse --trace trace --binary program
    expect_arrow
    analyse --trace trace --binary program.debug
    expect_arrow
    mkdir .debug
    mv program.debug .debug
    cp other program.debug
    analyse --trace trace --binary program
    expect_arrow
    touch -d tomorrow program.c
    analyse --trace trace --binary program
    expect_text err "program.c is newer than program"
    rm -r .debug
    analyse --trace trace --binary program
    expect_text err "program has no debug info"
    expect_text err "build it with -g"
    expect_json '[.totals, ([.references[].line] | max)]' "[$totals,0]"
}

test_function() {
    cat >calls.c <<'END'
#include <setjmp.h>
volatile long inner[100], inlined[100], outer[100];
jmp_buf back;
__attribute__((noinline)) void helper(void) { for (int i = 0; i < 100; i++) inner[i] = i; }
__attribute__((noinline)) void tail(void) { helper(); }
__attribute__((noinline)) void leaves(void) { helper(); longjmp(back, 1); }
static inline __attribute__((always_inline)) void small(int i) { inlined[i] = i; }
int main(void) {
    helper();
    tail();
    if (!setjmp(back))
        leaves();
    for (int i = 0; i < 100; i++) { outer[i] = i; small(i); }
}
END
    gcc -g -O2 calls.c -o calls
    record ./calls
    local function counts='[("inner[i]", "inlined[i]", "outer[i]") as $text | [ref($text).accesses] | add]'
    for function in tail:100,null,null leaves:100,null,null helper:300,null,null small:null,100,null main:300,100,100; do
        analyse --trace trace --binary calls --function "${function%:*}"
        expect_json "$counts" "[${function#*:}]"
    done
    expect_error "did you mean 'helper'" --trace trace --binary calls --function helpr
}

test_each_thread_has_a_cache() {
    cat >threads.c <<'END'
#include <pthread.h>
_Alignas(64) volatile long data[100][8];
void *work(void *unused) { for (int i = 0; i < 100; i++) data[i][0] = i; return unused; }
void spawn(void) { pthread_t other; pthread_create(&other, 0, work, 0); pthread_join(other, 0); }
int main(void) { work(0); spawn(); spawn(); }
END
    gcc -g -O1 -pthread threads.c -o threads
    analyse ./threads
    expect_json '[.totals.threads, object("data").misses.cold]' '[3,300]'
}

test_endings() {
    cat >ends.c <<'END'
#include <signal.h>
#include <stdio.h>
#include <unistd.h>
int main(int count, char **words) {
    printf("%s %c\n", words[2], getchar());
    if (*words[1] == 'c') raise(SIGABRT);
    if (*words[1] == 'e') execlp("true", "true", NULL);
    if (*words[1] == 'w') for (fflush(stdout);;) getpid();
    return 7;
}
END
    gcc -g -static ends.c -o ends
    echo x | expect_status 0 reuseview --json - ./ends -- return "\$HOME; *"
    expect_text err "\$HOME; * x"
    expect_equal "$(jq -c '[.complete, .warnings]' out)" '[true,["the program exited with status 7"]]'
    ulimit -c 0
    expect_status 3 reuseview --json report.json ./ends -- crash now
    expect_text err "killed by signal SIGABRT"
    analyse ./ends -- exec now
    expect_text err "as after an exec"
    expect_json .complete false

    reuseview --json report.json ./ends -- wait begun >progress 2>err &
    local analysis=$! status=0
    await grep -aq begun progress
    kill -TERM $analysis
    wait $analysis || status=$?
    expect_equal $status 3
    expect_json '[.complete, .totals.accesses > 0]' '[false,true]'

    expect_error "arguments go after --" ./ends input.txt
    mkdir empty
    expect_status 2 env PATH="$PWD/empty" "$build/bin/reuseview" ./ends
    expect_text err "install valgrind, or build it again"
}

run_tests
