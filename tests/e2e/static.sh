#!/usr/bin/env bash
# Static analysis: what it accepts, where its values come from, and what it says of the rest.
# shellcheck source=../support/static.sh
source "$(dirname "$0")/../support/static.sh"

# Each kernel is a function of its own, compared under --function.
test_it_accepts_enumerable_programs() {
    cat >helpers.c <<'END'
#include <stdlib.h>
void *checked(size_t size) {
    void *block;
    if (posix_memalign(&block, 4096, size)) abort();
    return block;
}
void scale(double *v, int n, int step) { for (int i = 0; i < n; i += step) v[i] *= 2; }
END
    cat >kernels.c <<'END'
#include <stdlib.h>
#include <string.h>
#define MIN(a, b) ((a) < (b) ? (a) : (b))
void *checked(size_t), scale(double *, int, int);
_Alignas(4096) double A[96][100], B[96][100], x[4096];
_Alignas(4096) struct body { double position[3], mass; char name[20]; } bodies[500];
_Alignas(4096) int gi;
struct matrix { int rows, columns; double *data; };

void triangles(int n) {
    for (int i = n - 1; i >= 0; i--) {
        x[i] = 0;
        for (int j = i + 1; j < n; j += 3) x[i] += A[i][j] * B[j][i];
        for (unsigned k = i; k-- > 0;) A[k][i] = 1;
    }
}
void tiles(int n) {
    for (int ii = 0; ii < n; ii += 20)
        for (int jj = 0; jj < n; jj += 20)
            for (int i = ii; i < MIN(ii + 20, n); i++)
                for (int j = jj; j < n && j < jj + 20; j++)
                    B[j][i] = A[i][j];
}
void branches(int n) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            if ((i + j) % 3 == 0 || i == j) A[i][j] = x[(i << 2) + (j >> 1)];
            else if (j > i + 40) break;
            else switch (j & 3) { case 1: continue; case 2: B[(i + 1) % n][j]++; }
            x[(i * 37 + j * 101) % 4096] = 0;
        }
}
static void halve(double *v, int n) {
    if (n < 16) return;
    halve(v, n / 2), halve(v + n / 2, n / 2);
    for (double *p = v, *end = v + n / 2; p != end; p++) *p += p[n / 2];
}
void recursion(void) { halve(x, 4096); scale(A[0], 9600, 5); }
void structs(void) {
    for (int round = 0; round < 3; round++)
        for (int i = 0; i < 499; i++) {
            for (int d = 0; d < 3; d++) bodies[i].position[d] += bodies[i].mass;
            if (i % 50 == 0) bodies[i] = bodies[i + 1];
        }
    memset(A, 0, sizeof A), memcpy(B[1] + 3, A, 9000);
}
static void transpose(int n, int m, double v[n][m]) {
    for (int j = 0; j < m; j++) for (int i = 0; i < n; i++) v[i][j] = i;
}
static struct matrix make(int n) { return (struct matrix){n, n + 1, checked(8 * n * (n + 1))}; }
void heap(int n) {
    struct matrix m = make(n);
    transpose(m.rows, m.columns, (void *)m.data);
}
void swaps(void) {
    double *from = A[0], *to = B[0], *spare;
    for (int step = 0; step < 5; step++, spare = from, from = to, to = spare)
        for (int i = 1; i < 2000; i++) to[i] = from[i - 1] + from[i + 1];
}
void global_counter(void) { for (gi = 0; gi < 3000; gi++) x[gi] = x[4095 - gi]; }
void packed(int n) { for (int i = 0, k = 0; i < n; i++) for (int j = 0; j <= i; j++) A[0][k++] = B[j][0]; }
void changing_limit(void) {
    for (int i = 0;; i++) {
        gi = 2001;
        if (i % 2) gi = 1000;
        if (i >= gi) break;
        x[i] = x[2 * i];
    }
}

int main(int argc, char **argv) {
    int n = atoi(argv[1]);
    changing_limit();
    triangles(n), tiles(n), branches(n), recursion(), structs(), heap(n), swaps(), global_counter(), packed(n);
}
END
    for kernel in triangles tiles branches recursion structs heap swaps global_counter packed changing_limit; do
        expect_agreement kernels.c helpers.c --function $kernel --cache 4K:4 -- 90
    done
}

test_rows_behind_pointers_are_followed() {
    cat >rows.c <<'END'
#include <stdlib.h>
int main(void) {
    double **a = malloc(N * sizeof *a);
    for (int i = 0; i < N; i++) a[i] = calloc(N, sizeof **a);
    for (int round = 0; round < 4; round++)
        for (int j = 0; j < N; j++)
            for (int i = 0; i < N; i++) a[i][j] += 1;
}
END
    analyse rows.c -DN=600
    mv report.json run.json
    analyse rows.c -DN=600 --static=sample
    expect_close run.json report.json
    analyse rows.c -DN=20000 --static
    expect_json '[.complete, .totals.accesses]' "[true,$((20000 + 4 * 3 * 20000 * 20000))]"
}

# One access in 600 is a long reuse.
test_large_a_clamped_window_over_an_image() {
    cat >blur.c <<'END'
_Alignas(4096) unsigned char in[300][300][3], out[300][300][3];
int main(void) {
    __builtin_memset(in, 1, sizeof in);
#pragma omp parallel for
    for (int y = 0; y < 300; y++) for (int x = 0; x < 300; x++) for (int c = 0; c < 3; c++) {
        int sum = 0;
        for (int dy = -1; dy <= 1; dy++) for (int dx = -1; dx <= 1; dx++) {
            int row = y + dy < 0 ? 0 : y + dy > 299 ? 299 : y + dy;
            if (x + dx >= 0 && x + dx < 300) sum += in[row][x + dx][c];
        }
        out[y][x][c] = sum / 9;
    }
}
END
    expect_agreement blur.c
    analyse blur.c --static -fopenmp
    expect_text err 'OpenMP directives are ignored'
    expect_json .totals "$(jq -c .totals run.json)"
}

# Listing 1 of Chen and others.
test_large_bit_reversal() {
    cat >reverse.c <<'END'
_Alignas(4096) double a[1 << 15];
int main(void) {
    int n = 1 << 15;
    for (int i = 0, j = 0, half = n >> 1; i < n - 1; i++) {
        if (i < j) { double t = a[i]; a[i] = a[j]; a[j] = t; }
        int k = half;
        while (k <= j) { j -= k; k >>= 1; }
        j += k;
    }
}
END
    expect_agreement reverse.c
    # All but the 2^8 palindromes are swapped, in pairs, with four accesses.
    expect_json .totals.accesses $((2 * (2 ** 15 - 2 ** 8)))
}

# The stencil of their table 1.
test_five_point_stencil() {
    cat >stencil.c <<'END'
_Alignas(4096) double a[1026 * 1026], b[1026 * 1026];
int main(void) {
    for (int i = 1; i < 1025; i++)
        for (int j = 1; j < 1025; j++)
            b[i * 1026 + j] = a[i * 1026 + j] + a[i * 1026 + j + 1] + a[i * 1026 + j - 1] +
                              a[(i - 1) * 1026 + j] + a[(i + 1) * 1026 + j];
}
END
    expect_agreement stencil.c --cache 16K
}

# HayStack's published example, with its figures.
test_large_haystack() {
    cat >gemm.c <<'END'
_Alignas(64) float A[1024][1024], B[1024][1024], C[1024][1024];
void gemm(float alpha, float beta) {
    for (int i = 0; i < 1024; i++) {
        for (int j = 0; j < 1024; j++) C[i][j] *= beta;
        for (int k = 0; k < 1024; k++)
            for (int j = 0; j < 1024; j++) C[i][j] += alpha * A[i][k] * B[k][j];
    }
}
END
    for cache in 32K 512K; do
        analyse gemm.c --static --cache $cache
        expect_json '[.method, .exact, .complete, .totals.accesses, .totals.cold]' '["static",false,true,4297064448,196608]'
        expect_json '.totals.long_reuses_interval | .low <= 67043328 and .high >= 67043328 and .high - .low < 2000000' true
        expect_json '.pairs[0] | [(.reuse | text), .utilization, .carrier.line, .share_interval.low > 0.99]' '["B[k][j]",1,3,true]'
    done
    mv report.json first.json
    analyse gemm.c --static --cache 512K --jobs 1
    cmp first.json report.json
    reuseview first.json --json - | cmp - first.json
}

# One access to B in 16,000 is cold.
test_rare_cold_accesses_and_counters_in_memory() {
    cat >product.c <<'END'
_Alignas(64) double A[2000][2000], B[2000][2000], C[2000][2000];
_Alignas(64) struct { int i, j, k; } at;
int main(void) {
    for (at.i = 0; at.i < 2000; at.i++)
        for (at.j = 0; at.j < 2000; at.j++)
            for (at.k = 0; at.k < 2000; at.k++) C[at.i][at.j] += A[at.i][at.k] * B[at.k][at.j];
}
END
    analyse product.c --static
    expect_json '.complete, .totals.cold' "true $((3 * 2000 * 2000 / 8 + 1))"
    expect_json 'ref("B[at.k][at.j]") | .accesses, (.misses.cold / 500000 - 1 | fabs < 0.01)' '8000000000 true'
}

test_access_counts_are_exact_at_any_size() {
    cat >cube.c <<'END'
void cube(long n, double a[n][n]) {
    for (long i = 0; i < n; i++)
        for (long j = 0; j < i; j++) {
            for (long k = 0; k < j; k++) a[i][k] = 0;
            if ((i + j) % 2 == 0) a[j][i] = 0;
        }
}
END
    analyse cube.c --static --param n=30000
    expect_json '.references[].accesses' "$((30000 * 29999 * 29998 / 6)) $((15000 * 14999))"
    echo 'void pack(long n, float *p) { for (long i = 0; i < n; i++) for (long j = 0; j <= i; j++) *p++ = 0; }' >pack.c
    analyse pack.c --static --param n=100000
    expect_json '.complete, .totals.accesses' "true $((100000 * 100001 / 2))"
}

# Two passes over the body at each level would be a million.
test_a_deep_nest() {
    {
        echo '_Alignas(4096) int a[N]; int main(void) {'
        for depth in {1..19}; do echo "for (int i$depth = 0; i$depth < ROUNDS; i$depth++)"; done
        echo 'for (int j = 0; j < N; j++) a[j] = 1; }'
    } >deep.c
    analyse --static deep.c -DN=16000 -DROUNDS=3
    expect_json '.totals | [.accesses, .cold]' "[$((3 ** 19 * 16000)),1000]"
    sed -i '2,8s/ROUNDS/2/' deep.c
    expect_agreement deep.c -DN=16000 -DROUNDS=1
}

test_a_param_without_effect_gets_a_warning() {
    echo 'const int n = 80; int a[999]; int main(void) { for (int i = 0; i < n; i++) a[i] = 1; }' >constant.c
    analyse constant.c --static --param n=500
    expect_text err '--param n has no effect'
    expect_json .totals.accesses 80
    sed -i 's/const //' constant.c
    analyse constant.c --static --param n=500
    expect_json '[.warnings, ref("a[i]").accesses]' '[[],500]'
}

test_values_come_from_param() {
    cat >kernel.c <<'END'
extern int rounds;
void other(void) {}
void copy(int n, double *to, const double *from) {
    for (int r = 0; r < rounds; r++)
        for (int i = 0; i < n; i++) to[i] = from[i];
}
END
    expect_error 'choose where to start with --function: other, copy' kernel.c --static
    expect_error 'kernel.c:4 depends on the value of rounds; give it with --param rounds=VALUE' kernel.c --static --function copy
    expect_error 'give it with --param n=VALUE' kernel.c --static --function copy --param rounds=2
    expect_error "did you mean 'rounds'?" kernel.c --static --param round=2
    expect_error 'the form is NAME=NUMBER' kernel.c --static --param n
    expect_error '--param needs --static' kernel.c --param n=1
    expect_error '--static=fast' kernel.c --static=fast
    analyse kernel.c --static --function copy --param rounds=2 --param n=8000
    expect_json '[.exact, .totals.cold, ref("to[i]").accesses, pair("to[i]"; "to[i]").long_reuses]' '[true,2001,16000,1000]'
}

test_a_missing_argument_is_an_error_and_no_code_runs() {
    cat >size.c <<'END'
#include <stdio.h>
#include <stdlib.h>
int a[100];
int main(int argc, char **argv) {
    fclose(fopen("ran", "w"));
    for (int i = 0, n = strtol(argv[1], NULL, 0); i < n; i++) a[i] = puts("hello");
}
END
    expect_error 'size.c:6 reads an argument that the program was not given' size.c --static
    analyse size.c --static -- 0x10
    expect_json 'ref("a[i]").accesses' 16
    [[ ! -e ran && ! -s out ]]
}

test_an_address_from_data_is_named_and_the_rest_analysed() {
    cat >sparse.c <<'END'
int col[5000];
double x[5000], y[5000];
int main(void) {
    for (int j = 0; j < 5000; j++) col[j] = j * 7 % 5000;
    for (int j = 0; j < 5000; j++)
        y[j] = x[col[j]];
}
END
    analyse sparse.c --static --text
    expect_json '.complete, .totals.accesses' 'false 15000'
    expect_json '.unanalysed[] | [.text, .file, .line, .column, .reason]' '["x[col[j]]","sparse.c",6,16,"its address depends on data"]'
    expect_text err 'x[col[j]] at sparse.c:6 is left out'
    expect_text err 'a run'
    expect_text out 'not analysed: x[col[j]] sparse.c:6'
}

test_a_branch_on_data_is_assumed() {
    cat >data.c <<'END'
#include <stdio.h>
double a[1000], b[1000];
int main(void) {
    double most = 0;
    int where = 0;
    if (!fopen("input", "r")) return 1;
    for (int i = 0; i < 1000; i++)
        if (a[i] > most) { most = a[i]; where = i; }
    for (int i = 0; i < 1000; i++) { if (a[i] == 0) continue; b[i] = 1; }
    for (int j = 999; j >= 0 && b[j] > 0; j--) a[j] = 2;
#ifdef PIVOT
    a[where] = 0;
#endif
}
END
    analyse data.c --static
    expect_json '[.exact, .complete, [.references[].accesses]]' '[false,true,[1000,1000,1000,1000,1000,1000]]'
    expect_text err 'data.c:8, data.c:9 and data.c:10 depend on data'
    analyse data.c --static -DPIVOT
    expect_json '.unanalysed[].text' 'a[where]'
}

# expect_gap CODE WARNING: the analysis ends, is incomplete, and says why.
expect_gap() {
    printf '#include <stdio.h>\n#include <stdlib.h>\ndouble a[999]; int n, k[999];\n%s\nint main(void) { a[0] = 1;\n%s\n}\n' "${3:-}" "$1" >gap.c
    for method in --static --static=exact; do
        analyse gap.c $method -w
        expect_json .complete false
        expect_text err "$2"
    done
}

test_what_cannot_be_followed_is_reported() {
    expect_gap 'for (;;) a[1]++;' 'the loop at gap.c:6 never ends'
    expect_gap 'for (int i = 0; i != 7; i += 2) a[1]++;' 'never ends'
    expect_gap 'for (int x = 0; x != 1; x = x % 2 ? 3 * x + 1 : x / 2) a[1]++;' 'never ends'
    expect_gap 'while (a[5] < 1) a[5] += a[6];' 'the end of the loop at gap.c:6 cannot be found'
    expect_gap 'for (double e = 1; e > 1e-6; e = a[2]) a[2] /= 2;' 'cannot be found'
    expect_gap 'for (int i = 0; i < 900; i++) for (int j = k[i]; j < k[i + 1]; j++) a[j]++;' 'cannot be found'
    expect_gap 'for (int i = 0; i < 99; i++) a[rand() % 999]++;' "depends on input or a library's result"
    expect_gap 'qsort(k, 999, 4, less);' 'qsort calls less' 'int less(const void *p, const void *q) { return *(int *)p - *(int *)q; }'
    expect_gap 'walk(k[1]);' 'the recursion of walk depends on data' 'void walk(int i) { if (i > 0) walk(k[i]); }'
    expect_gap 'scanf("%d", &n); for (int i = 0; i < n; i++) a[i]++;' 'try --param n=VALUE'
    analyse gap.c --static --param n=500 -w
    expect_json '.complete, ref("a[i]").accesses' 'true 500 500'
}

test_loops_that_end_on_one_input_share_a_warning() {
    cat >ask.c <<'END'
#include <stdio.h>
double a[9000];
int main(void) {
    int n, m;
    scanf("%d%d", &n, &m);
    for (int i = 0; i < n; i++) a[0] += 1;
    for (int i = 0; i < m; i++) a[1] += 1;
    for (int i = 0; i < n; i++) a[2] += 1;
}
END
    analyse --static ask.c --text
    expect_json '[.warnings[] | select(contains("cannot be found"))] | length' 2
    expect_text err 'the ends of the loops at ask.c:6 and ask.c:8 cannot be found'
    expect_text err 'the end of the loop at ask.c:7 cannot be found'
    expect_text out 'No long reuses in the part that was analysed'
}

run_tests
