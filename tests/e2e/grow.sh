#!/usr/bin/env bash
# --grow: its formulas, held against the definitions, and its reports, held against exact runs.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# expect_prediction SIZES ARGUMENTS...: within the targets of docs/growth.md.
expect_prediction() {
    local defines
    IFS=, read -ra defines <<<"$1"
    reuseview "${defines[@]/#/-D}" "${@:2}" --json exact.json >/dev/null
    analyse --grow "$@"
    jq -cs -f "$root/tests/support/accuracy.jq" exact.json report.json >errors
    jq -e '.share <= 3 and .long_reuses <= 5 and .utilization <= 5' errors >/dev/null ||
        fail "the prediction is off by $(cat errors)"
    expect_json '[.method, .exact, .complete]' '["grow",false,true]'
}

write_triangle() {
    cat >triangle.c <<'END'
double A[N][N];
int main(void) {
    double sum = 0;
    for (int i = 0; i < N; i++)
        for (int j = 0; j <= i; j++)
            A[i][j] = 1;
    for (int k = 0; k < N; k++)
        for (int l = 0; l <= k; l++)
            sum += A[k][l];
    return sum == 0;
}
END
}

# Figure 4.11 of Beyls's thesis. (32² + 32)/2 - 1 is the first that reaches 512.
test_large_the_triangle_of_the_thesis() {
    write_triangle
    local method
    for method in --jobs=3 --static; do
        analyse --grow N=4000 triangle.c --cache 4K:full:8 $method
        expect_json '.pairs[0].formulas[] | [.distance, .reuses, .exact_distance, .exact_reuses, .leaves[0]]' \
            '["(N^2 + N)/2 - 1","(N^2 + N)/2",true,true,{"size":4096,"from":{"N":32}}]'
        expect_json '.totals | [.accesses, .cold, .long_reuses]' '[16004000,8002000,8002000]'
        expect_json '[.growth.sizes, (.growth.measured | map(.N) | max <= 400), .advice[0].kind]' '[{"N":4000},true,"fuse"]'
    done
    expect_status 0 reuseview report.json --text
    expect_text out 'distance = (N² + N)/2 - 1 lines; leaves 4 KiB from N = 32; L1 from N = 91'
    expect_text out 'Conflict misses are estimated'
    expect_status 0 reuseview report.json --text --ascii
    expect_text out '(N^2 + N)/2 - 1'
    reuseview report.json --json again.json
    cmp report.json again.json
}

# Between two uses of a line of b lie the other N - 1 of its column, N/8 of a, and one of c.
test_large_a_pair_that_is_short_at_every_size_measured() {
    cat >product.c <<'END'
static _Alignas(64) double a[N][N], b[N][N], c[N][N];
int main(void) {
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) {
            double sum = 0;
            for (int k = 0; k < N; k++)
                sum += a[i][k] * b[k][j];
            c[i][j] = sum;
        }
}
END
    analyse --grow N=4000 product.c
    expect_json '.pairs[0].formulas[0] | [.distance, .reuses, .carrier.line, .leaves[0]]' \
        '["9*N/8","7*N^3/8",4,{"level":"L1","size":32768,"from":{"N":456}}]'
    expect_json '[(.growth.measured | map(.N) | max < 456), .pairs[0].utilization, .advice[0].kind]' '[true,0.125,"interchange"]'
    expect_json '.advice[0].message | contains("strides 32000 bytes")' true
    analyse --grow N=448 product.c
    expect_json '.pairs[0].formulas | map(select(.distance == "9*N/8").count)' "[$((7 * 448 ** 3 / 8))]"
    expect_json '.totals.long_reuses < 448 * 448 * 448 / 4' true
}

test_large_several_sizes_out_of_step_with_the_line() {
    cat >vectors.c <<'END'
#include <stdlib.h>
int main(void) {
    float (*a)[COLUMNS] = aligned_alloc(4096, sizeof(float[ROWS][COLUMNS])), *x = aligned_alloc(64, 4 * COLUMNS);
    float *y = aligned_alloc(64, 4 * ROWS);
    for (int step = 0; step < 3; step++) {
        for (int i = 0; i < ROWS; i++)
            for (int j = 0; j < COLUMNS; j++)
                y[i] += a[i][j] * x[j];
        for (int j = 0; j < COLUMNS; j++)
            for (int i = 0; i < ROWS; i++)
                if (step != 1) x[j] += a[i][j] * y[i];
    }
}
END
    expect_prediction ROWS=1003,COLUMNS=4501 vectors.c
    expect_json .totals.accesses $((5 * 4 * 1003 * 4501))
}

test_distances_that_spread_across_the_caches_size() {
    cat >solve.c <<'END'
static double lower[N][N], x[N];
int main(void) {
    for (int i = 0; i < N; i++)
        for (int j = 0; j < i; j++)
            x[i] -= lower[i][j] * x[j];
}
END
    expect_prediction N=3000 solve.c
    expect_json '.pairs[0].formulas[0] | has("least_distance")' true
}

test_large_tiles_have_a_longer_period() {
    cat >tiles.c <<'END'
static double from[N][N], to[N][N];
int main(void) {
    for (int round = 0; round < 3; round++)
        for (int ii = 0; ii < N; ii += 32)
            for (int jj = 0; jj < N; jj += 32)
                for (int i = ii; i < ii + 32 && i < N; i++)
                    for (int j = jj; j < jj + 32 && j < N; j++)
                        to[j][i] = from[i][j];
}
END
    expect_prediction N=1100 tiles.c
    expect_json .warnings '[]'
}

write_list() {
    cat >list.c <<'END'
#include <stdio.h>
#include <stdlib.h>
struct node { struct node *next; long value; };
int main(void) {
    int rounds = 0;
    struct node **nodes = malloc(N * sizeof *nodes), *head = 0;
    if (scanf("%d", &rounds) != 1) abort();
    for (int i = 0; i < N; i++) nodes[i] = malloc(sizeof **nodes);
    for (int i = N - 1; i >= 0; i--) {
        const int pick = SHUFFLES ? rand() % (i + 1) : i;
        nodes[pick]->next = head;
        head = nodes[pick];
        nodes[pick] = nodes[i];
    }
    long sum = 0;
    for (int round = 0; round < rounds; round++)
        for (struct node *node = head; node; node = node->next) sum += node->value++;
    printf("%ld\n", sum);
}
END
}

# Each run gets all of standard input, from a file or a pipe, and its output is dropped.
test_large_linked_lists() {
    write_list
    echo 6 >input
    local shuffles
    for shuffles in 0 1; do
        reuseview list.c -DSHUFFLES=$shuffles -DN=400000 --json exact.json <input >/dev/null
        if ((shuffles)); then
            analyse list.c -DSHUFFLES=1 --grow N=400000 <input
        else
            echo 6 | analyse list.c -DSHUFFLES=0 -DN=5 --grow N=400000
        fi
        expect_equal "$(cat out)" ''
        jq -cs -f "$root/tests/support/accuracy.jq" exact.json report.json >errors
        jq -e '.accesses == 0 and .share <= 3 and .long_reuses <= 5' errors >/dev/null || fail "off by $(cat errors)"
    done
    expect_text err 'follow no polynomial, so their formulas are approximate'
    expect_json '.pairs[0].formulas[0] | [.exact_reuses, .check_error < 0.05]' '[false,true]'
}

test_a_program_for_powers_of_two_and_n_log_n() {
    cat >butterflies.c <<'END'
#include <assert.h>
static _Alignas(64) double a[N];
int main(void) {
    assert((N & (N - 1)) == 0);
    for (int half = 1; half < N; half *= 2)
        for (int i = 0; i < N; i++)
            a[i] += half;
}
END
    expect_prediction N=1048576 butterflies.c
    expect_json '.pairs[0].formulas[0] | [.exact_reuses, (.reuses | contains("log2(N)"))]' '[false,true]'
}

test_what_follows_no_formula_is_named() {
    cat >wild.c <<'END'
static _Alignas(64) double a[N], b[N];
int main(void) {
    for (int round = 0; round < 2; round++)
        for (int i = 0; i < N; i++) a[i] = 1;
    for (unsigned long round = 0; round < 2 + (N * 2654435761ul >> 7) * N % 97 % 23; round++)
        for (int j = 0; j < N; j++) b[j] = 1;
}
END
    analyse --grow N=100000 wild.c
    expect_text err 'follow no formula and are left out, above all those from b[j] at line 6 to b[j] at line 6'
    expect_json '[.complete, .unanalysed[].text, (.growth.left_out[] | .reuse | text), pair("a[i]"; "a[i]").long_reuses]' \
        '[false,"b[j]","b[j]",12500]'
}

test_a_parameter_of_a_static_analysis() {
    echo 'void twice(int n, double *a) { for (int r = 0; r < R; r++) for (int i = 0; i < n; i++) a[i] = r; }' >kernel.c
    analyse --static kernel.c --grow n=80000,R=50 --param n=3
    expect_json '.pairs[0].formulas[0] | [.distance, .reuses, .count]' '["n/8 - 1","(n*R - n)/8",490000]'
}

test_a_size_that_the_program_does_not_follow_is_refused() {
    echo 'const int n = 80; int a[999]; int main(void) { for (int i = 0; i < n; i++) a[i] = 1; }' >constant.c
    expect_error '--grow n: it is a constant' --static --grow n=900 constant.c
    echo 'int a[N]; int main(void) { if (N < 5000000) return 1; a[0] = 1; }' >refuses.c
    expect_error 'needs a program that works at small sizes' --grow N=5000000 refuses.c
}

test_a_pipe_that_falls_silent_gets_a_warning() {
    local pipe
    echo 'int a[N]; int main(void) { for (int i = 0; i < N; i++) a[i] = 1; }' >fill.c
    mkfifo silent
    exec {pipe}<>silent
    analyse --grow N=160000 fill.c <&"$pipe"
    expect_text err 'standard input was silent'
    expect_json .totals.accesses 160000
}

test_errors() {
    write_triangle
    expect_error '--grow M: the source does not use a macro M' --grow M=100 -DN=5 triangle.c
    printf '\n#define N 10\n' | cat - triangle.c >defined.c
    expect_error 'defined.c:2 defines N itself' --grow N=100 defined.c
    echo 'enum { N = 10 };' | cat - triangle.c >constant.c
    expect_error 'it is no macro, as constant.c:1 declares' --grow N=100 constant.c
    echo 'int *p; int main(void) { return p[N]; }' >crash.c
    expect_error 'was killed by signal SIGSEGV' --grow N=100 crash.c
    echo 'int main(void) { return N + nothing; }' >broken.c
    expect_error 'cannot compile broken.c' --grow N=100 broken.c
    expect_equal "$(grep -c 'undeclared identifier' err)" 1
    expect_error 'more than 2^53 accesses' --grow N=1000000000 triangle.c
    expect_error 'needs the source files' --grow N=100 /bin/true
    expect_error 'cannot read absent.c' --grow N=100 absent.c
    local value
    for value in N '' N=1,=2 '2N=4'; do
        expect_error 'the form is MACRO=VALUE' --grow "$value" triangle.c
    done
    for value in N=0 N=1e6 N=-4 N=; do
        expect_error 'a whole number' --grow $value triangle.c
    done
    expect_error 'names N twice' --grow N=1 --grow N=2 triangle.c
    expect_error '--sample does not go with --grow' --grow N=100 --sample triangle.c
}

run_tests
