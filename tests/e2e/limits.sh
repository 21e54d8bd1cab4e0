#!/usr/bin/env bash
# The limits of docs/usage.md, and a machine that runs out. ASan cannot start under a memory cap.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

saved=$root/tests/saved/report-1.json

# nest DEPTH: the three outer loops go round twice, and the innermost 1000 times.
nest() {
    echo 'int a[1000]; int main(void) {'
    for ((depth = 1; depth < $1; depth++)); do
        echo "for (int i$depth = 0; i$depth < $((depth <= 3 ? 2 : 1)); i$depth++)"
    done
    echo 'for (int j = 0; j < 1000; j++) a[j] = 1; }'
}

test_nested_loops() {
    ulimit -v 4000000
    nest 127 >deep.c
    analyse deep.c
    expect_json .totals.accesses 8000
    nest 257 >deeper.c
    expect_error 'deeper.c: the loops of main are nested more than 256 deep' deeper.c
    expect_error 'nested more than 256 deep' deeper.c --static
}

test_nested_calls() {
    echo 'int a[N + 1]; void down(int n) { char room[ROOM]; if (n) { a[n] = 1; down(n - 1); room[n % 2] = 1; } }
int main(void) { down(N); }' >calls.c
    analyse calls.c -DN=200000 -DROOM=2
    expect_json '[.complete, ref("a[n]").accesses]' '[true,200000]'
    analyse calls.c -DN=200000 -DROOM=2 --static
    expect_text err 'where calls are nested 100,000 deep, so the rest is left out'
    expect_json .complete false
    ulimit -c 0
    expect_status 3 reuseview calls.c -DN=200000 -DROOM=1000 --json report.json
    expect_text err 'lack of stack'
}

test_a_long_line_of_a_trace() {
    { printf '0 40\n0 80 ' && head -c 1000000 /dev/zero | tr '\0' x && printf '\n0 40\n'; } >long.din
    analyse --trace long.din --trace-format din
    expect_json .totals.accesses 3
    { printf '0 40\n0 80 ' && head -c 3000000 /dev/zero | tr '\0' x && printf '\n0 40\n'; } >longer.din
    expect_error 'longer than 1 MiB' --trace longer.din --trace-format din
}

test_a_source_too_large_to_show_is_analysed() {
    { echo 'int a[9]; int main(void) { a[1] = 1; }' && head -c 65M /dev/zero | tr '\0' ' '; } >large.c
    analyse large.c
    expect_text err '64 MiB'
    expect_no_text err --source-dir
    expect_json '[.totals.accesses, .references[0].line]' '[1,1]'
}

# expect_no_memory ARGUMENTS...: GLib may print a line of its own before the error.
expect_no_memory() {
    echo old >report.json
    (
        ulimit -v 1500000
        expect_error 'out of memory' "$@" --json report.json
    )
    expect_equal "$(cat report.json)" old
}

test_a_lack_of_memory() {
    { printf '[' && head -c 30000000 /dev/zero | tr '\0' x | sed 's/x/0,/g' && echo '0]'; } >dense.json
    expect_no_memory dense.json
    echo '0 40' >one.din
    expect_no_memory --trace one.din --trace-format din --cache 64G:8:64
}

test_a_full_disk_leaves_the_old_file() {
    local output
    for output in --json --sarif --png; do
        echo old >kept
        (
            ulimit -f 1
            expect_error 'cannot write kept: File too large' "$saved" $output kept
        )
        expect_equal "$(cat kept) $(echo kept*)" 'old kept'
    done
}

test_a_closed_pipe() {
    local reader writer output status
    mkfifo pipe
    # shellcheck disable=SC2094
    exec {reader}<>pipe {writer}>pipe {reader}<&-
    for output in --text --json=-; do
        status=0
        reuseview "$saved" $output 1>&"$writer" 2>err || status=$?
        expect_equal $status 2
        expect_text err 'Broken pipe'
    done
}

test_a_stop_does_not_wait_for_the_compiler() {
    local status=0
    echo 'int main(void) { return 0; }' >prog.c
    cat >slow <<END
#!/bin/sh
case "\$*" in *prog.c*) echo \$\$ >pid; exec sleep 500 ;; esac
exec $clang "\$@"
END
    chmod +x slow
    REUSEVIEW_CLANG=$PWD/slow reuseview prog.c --json report.json 2>err &
    await test -s pid
    kill -TERM $!
    await has_ended $!
    wait $! || status=$?
    expect_equal $status 2
    expect_text err 'interrupted before'
    await has_ended "$(cat pid)"
    [[ ! -e report.json ]]
}

run_tests
