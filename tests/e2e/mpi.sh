#!/usr/bin/env bash
# reuseview-mpi, with all ranks on this machine and only shared memory between them.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader \
    OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_plm_rsh_agent=false \
    OMPI_MCA_mpi_yield_when_idle=1 PMIX_MCA_ptl_tcp_if_include=lo
# Open MPI does not free all that it allocates.
export ASAN_OPTIONS=detect_leaks=0

launch() {
    timeout 120 mpirun --oversubscribe --bind-to none "$@"
}

# Some MiB of Lackey's, so that each of five ranks gets parts. One part has a line that is not plain.
write_trace() {
    awk 'BEGIN { x = 1; for (i = 0; i < 400000; i++) { x = (x * 48271) % 2147483647
        if (i % 3) printf "I  %08x,3\n", 4194304 + 3 * (x % 11 + int(i / 90000))
        printf " %s %08x,%d\n", substr("LSM", x % 3 + 1, 1), 4 * int(x % 900000 / 2 ^ (i % 9)), 4 + x % 2 * 4
        if (i == 170000) print "" } }' >trace
}

# expect_same ARGUMENTS...
expect_same() {
    local ranks
    reuseview "$@" --json alone.json
    for ranks in ${counts:-1 2 5}; do
        expect_status 0 launch -n "$ranks" reuseview-mpi "$@" --json team.json
        cmp alone.json team.json
        rm team.json
    done
}

test_the_report_equals_the_single_processs() {
    write_trace
    expect_same --trace trace
    expect_no_text err alone
    counts=3 expect_same --trace trace --cache 4K:full:16 --histogram exact
    "$build/tests/bench_trace" skewed 900000 u64 >raw
    counts=5 expect_same --trace raw
    counts=2 expect_same --trace raw --max-distance 2000
}

test_a_compressed_trace_is_left_to_rank_0() {
    write_trace
    gzip -1 trace
    counts=2 expect_same --trace trace.gz
    expect_text err 'rank 0 works alone'
}

expect_failure() {
    local status=0
    launch "$@" >out 2>err || status=$?
    ((status != 0 && status != 124)) || fail "the status is $status"
    expect_equal "$(cat report.json)" before
    expect_equal "$(find . -name 'report.json?*' -o -name '.report*')" ''
}

test_a_failure_ends_the_job_and_leaves_the_old_report() {
    write_trace
    echo before >report.json
    local command=(reuseview-mpi --trace trace --json report.json)
    echo nonsense >>trace
    expect_failure -n 3 "${command[@]}"
    expect_text err "line $(wc -l <trace)"
    expect_failure -n 2 reuseview-mpi "$samples/matmul.c" --json report.json
    expect_text err '--trace'
    # The second rank has a file of that name which is another, or it dies at once.
    write_trace
    mkdir elsewhere
    head -n 1000 trace >elsewhere/trace
    command=(reuseview-mpi --trace /proc/self/cwd/trace --json report.json)
    expect_failure -n 1 "${command[@]}" : -n 1 -wdir "$PWD/elsewhere" "${command[@]}"
    expect_text err 'rank 1 has failed'
    expect_failure -n 1 "${command[@]}" : -n 1 sh -c 'kill -9 $$'
}

test_the_main_program_does_not_link_mpi() {
    ldd "$build/bin/reuseview-mpi" >with
    expect_text with libmpi
    ldd "$build/bin/reuseview" >without
    expect_no_text without libmpi
}

run_tests
