#!/usr/bin/env bash
# Advice, and the evidence for it. Each expectation is what the program was written to show.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"
# shellcheck source=../support/course.sh
source "$(dirname "$0")/../support/course.sh"

all_misses='.totals.misses | add'

# expect_first KIND LINE WORDS...: the first advice, and words of its message.
expect_first() {
    expect_json '.advice[0] | [.kind, .line]' "[\"$1\",$2]"
    query '.advice[0].message' >message
    for words in "${@:3}"; do
        expect_text message "$words"
    done
}

# expect_both KIND LINE WORDS...: of p.c, from static samples and from a run.
expect_both() {
    analyse p.c --static=sample
    expect_first "$@"
    analyse p.c
    expect_first "$@"
}

test_large_each_sample_is_mended_by_its_first_advice() {
    local lesson before kind after stake misses result
    for lesson in "${course[@]}"; do
        read -r before kind after _ <<<"$lesson"
        analyse "$samples/$before.c" --static=sample
        expect_json '.advice[0].kind' "$kind"
        analyse "$samples/$before.c"
        expect_json '.advice[0].kind' "$kind"
        expect_json '[.advice[].misses] | . == (sort | reverse)' true
        stake=$(query '.advice[0].misses') misses=$(query "$all_misses") result=$(cat out)
        ((stake * 4 >= misses)) || fail "$before: only $stake of $misses misses are at stake"
        analyse "$samples/$after.c"
        expect_equal "$(cat out)" "$result" "the result of $after"
        expect_json "($all_misses) <= $misses - 0.9 * $stake" true
        expect_json "[.advice[] | select(.kind == \"$kind\")] | length" 0
    done
}

test_the_samples_name_what_they_change() {
    analyse "$samples/matmul.c"
    expect_first interchange 29 'the j loop at line 29 with the k loop at line 31' 'B[k][j]' 4160
    expect_json '[.pairs[.advice[0].pairs[:2][]].reuse | text]' '["B[k][j]","A[i][k]"]'
    # Of a column of 520 lines and a row of 65, B is 89%. One column in eight starts on new lines.
    expect_json '.pairs[0] | [.carrier.line, .other_carriers[0].line, (.carrier.long_reuses / .long_reuses * 8 | round)]' '[29,28,7]'
    expect_json '.pairs[1].meanwhile.data | map([.name, (.estimated_share * 10 | round)])' '[["B",9],["A",1]]'
    analyse "$samples/matmul_interchanged.c"
    expect_first tile 28 '40 x 40'
    analyse "$samples/matmul_tiled.c"
    expect_json .advice '[]'
    analyse "$samples/particles.c"
    expect_first split-struct 24 'hot position and speed (16 of 64 bytes)' 'cold mass, charge, kind and name' 'save 48 of'
    analyse "$samples/records.c"
    expect_first reorder-fields 31 'hot state, cost and potential' 'save 128 of the 192 bytes'
    analyse "$samples/fft.c"
    expect_first pad 27 'rows of grid by 64 bytes, from 256 elements to 260' '4096 bytes apart'
    analyse "$samples/stencil.c"
    expect_first pad 22 pressure density next_heat '320 bytes'
}

test_fusion_across_calls_names_both_and_what_runs_between() {
    cat >p.c <<'END'
enum { N = 40000 };
double a[N], b[N], other[3 * N];
static void produce(void) { for (int i = 0; i < N; i++) a[i] = i; }
static void disturb(void) { for (int i = 0; i < 3 * N; i++) other[i] = 1; }
static void consume(void) { for (int i = 0; i < N; i++) b[i] = a[i]; }
int main(void) {
    produce();
    disturb();
    consume();
}
END
    expect_both fuse 3 'the call of produce with the call of consume, in main' 'a[i] at line 5'
    expect_json '.pairs[0].carrier | [.function, .from.function, .to.function]' '["main","produce","consume"]'
    # Between lie all of `other`, a's other lines, and half of b on average: 3, 1 and 0.5.
    expect_json '.pairs[0].meanwhile.data | map([.name, (.estimated_share * 9 | round)])' '[["other",6],["a",2],["b",1]]'
}

test_loops_of_one_iteration_are_fused_before_the_steps_are_tiled() {
    cat >p.c <<'END'
enum { N = 30000 };
double a[N], b[N], c[N];
int main(void) {
    for (int step = 0; step < 20; step++) {
        for (int i = 0; i < N; i++) b[i] = a[i] * 2;
        for (int i = 0; i < N; i++) c[i] += b[i];
    }
}
END
    expect_both fuse 5 'loops at lines 5 and 6' 'tile the step loop at line 4'
    # b has 3750 lines, and is passed on 20 times.
    expect_json '[.advice[].misses / 75000 | . > 0.99 and . < 1.01]' '[true]'
}

test_a_transposition_is_tiled_since_an_interchange_only_moves_the_stride() {
    cat >p.c <<'END'
enum { N = 700 };
double a[N][N], b[N][N];
int main(void) {
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            b[j][i] = a[i][j];
}
END
    expect_both tile 4 '32 x 32' 'a[i][j]'
}

test_the_loop_that_moves_along_the_lines_may_lie_further_out() {
    cat >p.c <<'END'
enum { N = 600 };
double a[N][N], b[N];
int main(void) {
    for (int t = 0; t < 16; t++)
        for (int r = 0; r < 200; r++)
            for (int s = 0; s < N; s++)
                b[r] += a[s][t];
}
END
    expect_both interchange 4 'the t loop at line 4 with the s loop at line 6'
}

test_a_column_walk_through_a_function_and_row_pointers() {
    cat >p.c <<'END'
#include <stdlib.h>
enum { N = 1000 };
static float get(float **m, int i, int j) { return m[i][j]; }
int main(void) {
    float **m = malloc(N * sizeof *m), sum = 0;
    for (int i = 0; i < N; i++) m[i] = calloc(N, sizeof **m);
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++)
            sum += get(m, i, j);
    return sum != 0;
}
END
    expect_both interchange 7 'm[i][j] at line 3'
    expect_json '.advice[1] | [.kind, .line]' '["flatten",3]'
}

test_a_small_column_walk_does_not_claim_a_large_sweep() {
    analyse "$root/tests/bench/kernels.c" -DKERNEL=elimination -DN=300
    expect_json '.advice[0].kind' tile
}

test_a_tile_fits_all_the_rows_of_a_stencil() {
    cat >p.c <<'END'
enum { N = 3000 };
double a[100][N];
int main(void) {
    for (int i = 1; i < 99; i++)
        for (int j = 0; j < N; j++)
            a[i][j] += a[i - 1][j] + a[i + 1][j];
}
END
    # Three rows of 512 doubles fit into half the cache, and three of 1024 do not.
    expect_both tile 4 'tiles of 512 iterations'
}

test_conflicts_in_a_tile_are_offered_a_copy() {
    cat >p.c <<'END'
enum { N = 512, T = 32 };
double a[64][N], b[N][N], c[64][N];
int main(void) {
    for (int k0 = 0; k0 < 128; k0 += T)
        for (int j0 = 0; j0 < N; j0 += T)
            for (int i = 0; i < 64; i++)
                for (int j = j0; j < j0 + T; j++)
                    for (int k = k0; k < k0 + T; k++)
                        c[i][j] += a[i][k] * b[k][j];
}
END
    expect_both pad 9 'from 512 elements to 520' 'copy each tile to a contiguous buffer'
}

test_holes_in_a_struct_are_closed() {
    cat >p.c <<'END'
struct item { char a; double b; char c; double d; char e; } items[20000];
int main(void) {
    for (int round = 0; round < 20; round++)
        for (int i = 0; i < 20000; i++)
            items[i].b += items[i].a + items[i].c * items[i].d + items[i].e;
}
END
    expect_both reorder-fields 5 'struct item' "16 of each struct's 40 bytes"
}

test_hints_follow_the_distances() {
    cat >p.c <<'END'
enum { N = 1 << 19 };
long table[N], small[8], out[N];
int main(void) {
    unsigned long x = 1, sum = 0;
    for (int i = 0; i < 2000000; i++) {
        x = x * 6364136223846793005 + 1442695040888963407;
        sum += table[x >> 45] + small[i % 8];
        if (i % 2) out[x >> 24 & (N - 1)] = i;
    }
    return sum != 0;
}
END
    analyse p.c --levels 32K,128K,32M
    expect_first prefetch 7 'table[x >> 45]' 'the L3'
    expect_json '.advice[1] | [.kind, .line]' '["non-temporal",8]'
    expect_json '[ref("table[x >> 45]", "small[i % 8]") | .hints | [.source, .target]]' '[["L3","L3"],["L1","L1"]]'
    # One access in eight of a sweep over doubles misses, which is more than a tenth.
    analyse "$samples/two_loops.c"
    expect_json '[ref("square[i]") | .hints | [.source, .target]]' '[["memory","L1"],["L3","L1"]]'
}

test_a_table_that_is_filled_by_columns() {
    cat >p.c <<'END'
int best[701][501];
static int larger(int a, int b) { return a > b ? a : b; }
int main(void) {
    for (int room = 1; room <= 500; room++)
        for (int item = 1; item <= 700; item++)
            best[item][room] = larger(best[item - 1][room], best[item][room - 1]) + item;
}
END
    analyse p.c
    expect_first interchange 4 'the room loop at line 4 with the item loop at line 5'
}

test_short_loops_over_neighbours_are_not_interchanged() {
    cat >p.c <<'END'
char now[700][200], next[700][200];
int main(void) {
    for (int x = 1; x < 199; x++)
        for (int y = 1; y < 699; y++)
            for (int dx = -1; dx <= 1; dx++)
                for (int dy = -1; dy <= 1; dy++)
                    next[y][x] += now[y + dy][x + dx];
}
END
    analyse p.c
    expect_first interchange 3 'the x loop at line 3 with the y loop at line 4'
}

test_a_sieve_is_tiled_since_its_loops_cannot_change_places() {
    cat >p.c <<'END'
char crossed[500001];
int main(void) {
    for (int i = 2; i * i <= 500000; i++)
        if (!crossed[i])
            for (int j = i * i; j <= 500000; j += i) crossed[j] = 1;
}
END
    analyse p.c
    expect_first tile 3
}

# The loop goes through the program's instructions, whose order is not the programmer's to change.
test_an_interpreters_loop_is_left_as_it_is() {
    cat >p.c <<'END'
double heap[700][64];
int main(void) {
    double sum = 0;
    for (int step = 0; step < 64; step++)
        switch (step % CASES) {
        case 1: sum += 1; break;
#if CASES > 2
        case 2: sum *= 2; break;
        case 3: sum -= 3; break;
        case 4: sum /= 4; break;
#endif
        default: for (int i = 0; i < 700; i++) sum += heap[i][step];
        }
    return sum < -1e9;
}
END
    analyse p.c -DCASES=2 --cache 32K:full:64
    expect_first interchange 4
    analyse p.c -DCASES=5 --cache 32K:full:64
    expect_json '[.totals.long_reuses > 1000, any(.advice[].kind; IN("interchange", "tile", "fuse"))]' '[true,false]'
}

test_rows_behind_a_macro_are_flattened_but_a_members_pointer_is_not() {
    cat >p.c <<'END'
#include <stdlib.h>
struct text { char *letters; long length; } texts[20000];
char *rows[20000];
#define LETTER(i) texts[i].letters[0]
#define CELL(i) rows[i][0]
int main(void) {
    char *letter = calloc(1, 1);
    int sum = 0;
    for (int i = 0; i < 20000; i++) rows[i] = texts[i].letters = letter;
    for (int round = 0; round < 9; round++)
        for (int i = 0; i < 20000; i++) sum += READ(i);
    return sum;
}
END
    sed 's/READ/CELL/' p.c >rows.c
    analyse rows.c
    expect_first flatten 11 'Flatten the array behind CELL into'
    sed 's/READ/LETTER/' p.c >members.c
    analyse members.c
    expect_json '[.advice != [], any(.advice[].kind; . == "flatten")]' '[true,false]'
}

test_a_recursion_is_not_taken_for_loops() {
    analyse "$root/tests/bench/workloads/sorting.c"
    expect_json '[.advice[].kind | select(. == "fuse" or . == "tile" or . == "interchange")]' '[]'
}

test_good_use_and_cold_misses_get_no_advice() {
    cat >p.c <<'END'
double once[1000000], often[2000];
int main(void) {
    for (int i = 0; i < 1000000; i++) once[i] = i;
    for (int round = 0; round < 500; round++)
        for (int i = 0; i < 2000; i++) often[i] += round;
}
END
    analyse p.c
    expect_json '[.totals.cold > 100000, .advice]' '[true,[]]'
    expect_status 0 reuseview report.json --text
    expect_text out 'No advice: the program uses the cache well'
}

test_gcc_builds_get_advice_without_loops() {
    expect_status 0 reuseview cc --compiler=gcc -O1 "$samples/matmul.c" -o matmul
    analyse ./matmul
    expect_first interchange 32 'strides 4160 bytes'
}

test_advice_is_saved_and_shown_as_text() {
    analyse "$samples/two_loops.c"
    expect_status 0 reuseview report.json --text
    expect_text out 'advice 1, fuse at two_loops.c:15: Fuse the loops at lines 15 and 21.'
    expect_status 0 reuseview report.json --json again.json
    cmp report.json again.json
}

run_tests
