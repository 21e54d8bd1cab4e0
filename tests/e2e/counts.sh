#!/usr/bin/env bash
# Programs whose counts follow from the definitions. The cache has 512 lines of 64 bytes, 64 sets.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# 8192 doubles are 1024 lines: each is cold once, then reused after the 1023 others.
write_sweeps() {
    cat >sweeps.c <<'END'
_Alignas(64) double a[8192];
void fill(void) { for (int i = 0; i < 8192; i++) a[i] = i; }
double sum(void) { double s = 0; for (int i = 0; i < 8192; i += 4) s += a[i]; return s; }
int main(void) {
    fill();
    for (int round = 0; round < 3; round++)
        sum();
}
END
}

test_sweeps() {
    write_sweeps
    analyse sweeps.c
    expect_json '.totals | [.accesses, .cold, .long_reuses, .longest_distance]' '[14336,1024,3072,1023]'
    expect_json '.totals.misses' '{"cold":1024,"capacity":3072,"conflict":0}'
    expect_json '.pairs[:2][] | [.long_reuses, .utilization, .distance]' '[2048,0.25,1023] [1024,0.25,1023]'
    expect_json '.pairs[:2][].carrier | [.kind, .line, .function]' '["loop",6,"main"] ["call",4,"main"]'
    expect_json '.pairs[0].share * 3 | round' 2
    expect_json '.references[] | [.file, .line, .function, .kind, .text, .accesses]' \
        '["sweeps.c",2,"fill","write","a[i]",8192] ["sweeps.c",3,"sum","read","a[i]",6144]'
    expect_json '[.method, .exact, .complete, .warnings]' '["run",true,true,[]]'
}

test_exact_histogram_and_curve() {
    write_sweeps
    analyse sweeps.c --histogram exact --levels 32K:full,64K:full
    expect_json '.histogram' '[{"min":0,"max":0,"count":10240},{"min":1023,"max":1023,"count":3072}]'
    expect_json '.miss_curve[-2:][] | [.size, (.miss_ratio * 14336 | round)]' '[32768,4096] [65536,1024]'
    expect_json '.levels[].estimated_hit_rate * 14336 | round' '10240 13312'
}

test_a_distance_of_the_caches_size_is_long() {
    write_sweeps
    analyse sweeps.c --cache $((1023 * 64)):full
    expect_json '.totals.long_reuses' 3072
    analyse sweeps.c --cache 64K:full
    expect_json '.totals.long_reuses' 0
    reuseview report.json >text
    expect_text text 'No long reuses'
    expect_text text '(1,023 lines) or less'
}

test_function_leaves_the_rest_out() {
    write_sweeps
    analyse sweeps.c --function sum
    expect_json '.totals | [.accesses, .cold, .long_reuses]' '[6144,1024,2048]'
    expect_json '.function, .references[].function' 'sum sum'
}

test_function_covers_callees_and_recursion() {
    cat >calls.c <<'END'
int a[64], b[64];
static inline void leaf(int i) { a[i] = 1; }
void walk(int n) { if (n) walk(n - 1); leaf(n); }
int main(void) { b[0] = 1; walk(9); leaf(20); b[1] = 1; }
END
    analyse calls.c --function walk
    expect_json '.totals.accesses' 10
    analyse calls.c --function leaf
    expect_json '.totals.accesses' 11
}

# Nine lines 4096 bytes apart share a set of eight ways, and evict each other in turn.
test_conflicts() {
    cat >set.c <<'END'
_Alignas(4096) char a[9][4096];
int main(void) {
    for (int round = 0; round < 10; round++)
        for (int i = 0; i < 9; i++)
            a[i][0]++;
}
END
    analyse set.c
    expect_json '.totals | [.accesses, .long_reuses, .misses]' '[180,0,{"cold":9,"capacity":0,"conflict":81}]'
    expect_json 'ref("a[i][0]") | [.kind, .misses.conflict]' '["read",81] ["write",0]'
    analyse set.c --cache 36K:9
    expect_json '.totals.misses.conflict' 0
}

test_lines_of_copies_and_straddling_accesses() {
    cat >bulk.c <<'END'
#include <string.h>
_Alignas(64) char from[1024], to[1024];
_Alignas(64) struct { char pad[60]; long across; } __attribute__((packed)) odd;
_Alignas(64) struct big { double v[16]; } items[4];
double take(struct big b) { return 0; }
int main(int argc, char **argv) {
    memset(from, 1, 256);
    memcpy(to + 1, from, 128);
    memmove(to, from, argc - 1);
    odd.across = 1;
    items[1] = items[argc + 1];
    take(items[3]);
}
END
    analyse bulk.c
    expect_json '.references[] | select(.function == "main") | [.line, .kind, .accesses]' \
        '[7,"write",4] [8,"read",2] [8,"write",3] [10,"write",2] [11,"read",2] [11,"write",2] [12,"read",2]'
    mv report.json builtin.json
    analyse bulk.c -fno-builtin
    expect_json '.totals.accesses' "$(jq .totals.accesses builtin.json)"
}

test_local_scalars_are_no_references() {
    cat >locals.c <<'END'
struct point { double x, y; } points[8];
int main(int argc, char **argv) {
    int i = argc, *p = &i, pair[2] = {1, 2};
    struct point copy = points[*p];
    copy.x += copy.y + pair[1];
    int indexed[4];
    indexed[argc] = copy.x;
    return 0;
}
END
    analyse locals.c
    expect_json '.references[] | [.text, .kind, .accesses]' '["points[*p]","read",1] ["indexed[argc]","write",1]'
}

test_nothing_is_optimized_away() {
    cat >dead.c <<'END'
#include <stdlib.h>
int table[4];
__attribute__((pure)) int look(int i) { return table[i]; }
inline int twice(int i) { return table[i] + table[i]; }
int main(void) {
    int *unused = malloc(400);
    for (int i = 0; i < 100; i++) { unused[i] = i; look(1); twice(2); }
    free(unused);
}
END
    analyse dead.c -O3 -w
    expect_json '[.references[].accesses]' '[100,100,100,100]'
}

test_a_report_repeats_whatever_the_level_and_the_environment() {
    cat >stack.c <<'END'
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
static void scale(double *v, int n) { for (int i = 0; i < n; i++) v[i] *= 2; }
int main(int argc, char **argv) {
    double v[5000] = {0};
    char *heap = calloc(1, 300000);
    scale(v, atoi(argv[1]));
    putchar(tolower(argv[1][0]) + heap[7]);
}
END
    analyse stack.c -- 5000
    mv report.json first.json
    for level in -O0 -O1 -O3 -Os; do
        PADDING=$(printf '%*s' $((RANDOM % 3000)) '') analyse stack.c "$level" -- 5000
        # Where the system insists on random addresses, only the counts of accesses repeat.
        if setarch -R true 2>/dev/null; then
            cmp first.json report.json
        fi
        expect_json '[.references[].accesses]' "$(jq -c '[.references[].accesses]' first.json)"
    done
    expect_no_text report.json "$PWD"
}

test_several_files_and_ir() {
    mkdir include
    echo 'static inline int get(const int *v, int i) { return v[i]; }' >include/get.h
    printf '#include "get.h"\nint other(const int *v) { return get(v, 1); }\n' >other.c
    printf '#include "get.h"\nint v[9], other(const int *);\nint main(void) { return other(v) + get(v, N); }\n' >main.c
    analyse -I include -D N=2 main.c other.c
    expect_json '.references[] | [.file, .text, .accesses]' '["include/get.h","v[i]",2]'
    expect_json '.sources[].file' 'include/get.h main.c'
    "$clang" -g -Iinclude -S -emit-llvm other.c
    "$clang" -g -Iinclude -DN=2 -c -emit-llvm main.c
    analyse main.bc other.ll
    expect_json '.references[] | [.file, .text, .accesses]' '["include/get.h","v[i]",2]'
    "$clang" -Iinclude -S -emit-llvm other.c
    analyse main.bc other.ll
    expect_json '.totals.accesses' 2
    expect_text err 'compile it with -g'
}

test_carriers_of_other_loops() {
    cat >loops.c <<'END'
_Alignas(64) char a[600][64], b[600][64], c[600][64];
int main(void) {
    int i, round = 0;
again:
    for (i = 0; i < 600; i++) a[i][0] = 1;
    if (++round < 3) goto again;
    do {
        for (i = 0;; i++) { if (i == 600) break; b[i][0] = 1; }
    } while (++round < 6);
    while (round++ < 9) {
        for (i = 0; i < 600; i++) { c[i][0] = 1; if (i == 599) goto next; }
    next:;
    }
}
END
    analyse loops.c
    expect_json '.pairs[] | [(.reuse | text), .long_reuses, .carrier.line, .carrier.long_reuses]' \
        '["a[i][0]",1200,5,1200] ["b[i][0]",1200,7,1200] ["c[i][0]",1200,10,1200]'
}

test_data_objects() {
    cat >data.c <<'END'
#include <stdlib.h>
_Alignas(64) double grid[4][8];
static void *get(size_t size) { return aligned_alloc(64, size); }
static void touch(char *p, int lines) { while (lines--) p[64 * lines] = 1; }
int main(void) {
    _Alignas(64) char local[3][64];
    char *first = get(320), *second = get(384);
    void *direct;
    posix_memalign(&direct, 64, 448);
    touch((char *)grid, 4), touch(local[0], 3), touch(first, 5), touch(second, 6), touch(direct, 7);
}
END
    analyse data.c -w
    expect_json '.data[:5][] | [.name, .kind, .misses.cold]' \
        '["posix_memalign(&direct, 64, 448)","heap",7] ["second","heap",6] ["first","heap",5] ["grid","global",4] ["local","stack",3]'
    expect_json 'object("grid") | [.line, .extents, .element_size]' '[2,[4,8],8]'
    expect_json 'object("local").function, object("first").line' 'main 7'
}

test_variable_length_arrays_have_their_names() {
    cat >arrays.c <<'END'
static void touch(char *p, int lines) { while (lines--) p[64 * lines] = 1; }
int main(int count, char **words) {
    const int fixed = 5;
    _Alignas(64) char first[count * 128], plain[64], second[count * 192];
    _Alignas(64) char folded[fixed][64];
    touch(first, 2), touch(plain, 1), touch(second, 3), touch(folded[0], 5);
}
END
    analyse arrays.c -w
    expect_json '.data[] | [.name, .misses.cold]' '["folded",5] ["second",3] ["first",2] ["plain",1]'
}

test_the_references_of_a_macro_are_told_apart() {
    cat >macros.c <<'END'
struct value { long tag, number; } values[9];
long a[9], b[9];
#define NUMBER(v) ((v).tag + (v).number)
#define BOTH(i) (a[i] + b[i])
int main(int count, char **words) {
    return NUMBER(values[count])
        + BOTH(2)
        + a[3];
}
END
    analyse macros.c
    expect_json '.references[] | [.line, .detail]' '[6,".tag"] [6,".number"] [7,"#1"] [7,"#2"] [8,null]'
}

# Each line holds two structs. It is fetched twice, and both times only `key` and `v[1]` are used.
test_struct_layout() {
    cat >fields.c <<'END'
#include <stdlib.h>
typedef struct { int key; double v[2]; char note[8]; } Item;
int main(int argc, char **argv) {
    Item *items = aligned_alloc(64, 2048 * sizeof *items);
    for (int round = 0; round < 2; round++)
        for (int i = 0; i < 2048; i++)
            items[i].key = items[i].v[argc] = 1;
}
END
    analyse fields.c
    expect_json 'object("items").structs[] | [.name, .size, .fetched, .used]' '["Item",32,131072,49152]'
    expect_json 'object("items").structs[0].fields[] | [.name, .type, .offset, .fetched, .used]' \
        '["key","int",0,16384,16384] ["v","double[2]",8,65536,32768] ["note","char[8]",24,32768,0]'
}

# glibc puts these nodes 32 bytes apart, so two are fetched with each line. Only every fourth is read.
test_struct_layout_counts_neighbouring_blocks() {
    cat >nodes.c <<'END'
#include <stdlib.h>
#define NEW(pointer, count) pointer = malloc(count * sizeof *pointer)
struct node { long key; } *nodes[8000];
long walk(void) {
    long sum = 0;
    for (int i = 2; i < 8000; i += 4) sum += nodes[i]->key;
    return sum;
}
int main(void) {
    char *spare;
    NEW(spare, 99999);
    for (int i = 0; i < 8000; i++) nodes[i] = calloc(1, sizeof **nodes);
    return spare[0] = walk();
}
END
    analyse nodes.c --function walk
    expect_json 'object("nodes[i]").structs[] | [.fetched, .used]' "[$((2000 * 2 * 8)),$((2000 * 8))]"
    analyse nodes.c
    expect_json 'object("spare").kind' heap
}

# The stream of an irregular program is the hardest to pack.
test_a_report_stays_small() {
    {
        echo 'char a[1 << 20]; int main(void) { unsigned long x = 1; for (int i = 0; i < N; i++) {'
        echo 'x = x * 6364136223846793005 + 1442695040888963407; switch (x >> 59) {'
        for i in {0..31}; do echo "case $i: a[x >> 33 & 0xFFFF] = 1; break;"; done
        echo '} } }'
    } >random.c
    for accesses in 1048576 16000000; do
        analyse random.c -DN=$accesses
        expect_json '.totals.accesses' $accesses
        (($(stat -c %s report.json) < 2000000)) || fail "the report has $(stat -c %s report.json) bytes"
    done
}

# On the thesis's cache of 1 KiB, its figures 6.1 and 6.2.
test_tiling_and_padding_clear_the_maps() {
    local cache=(--cache 1K:1:16)
    analyse "$samples/matmul.c" "${cache[@]}" -DN=100 -DROWS=20 --function multiply
    expect_json '.totals | .misses.capacity > .accesses / 2 and .misses.conflict < .accesses / 50' true
    analyse "$samples/matmul_tiled.c" "${cache[@]}" -DN=100 -DROWS=20 -DTILE=6 --function multiply
    expect_json '.totals | .misses.capacity < .accesses / 10' true
    analyse "$samples/fft.c" "${cache[@]}" -DN=64
    expect_json '.totals | .misses.conflict > .accesses / 8' true
    analyse "$samples/fft_padded.c" "${cache[@]}" -DN=64 -DPAD=1
    expect_json '.totals | .misses.conflict < .accesses / 100' true
}

test_each_sample_shows_its_problem() {
    analyse "$samples/matmul.c" -DROWS=3
    expect_json '.pairs[0] | [(.use, .reuse | text), .utilization]' '["B[k][j]","B[k][j]",0.125]'
    mv out plain
    analyse "$samples/matmul_tiled.c" -DROWS=3
    cmp out plain
    analyse "$samples/two_loops.c"
    expect_json '.pairs[:2][] | [.share, .utilization, .carrier.kind]' '[0.5,1,"call"] [0.5,1,"call"]'
    analyse "$samples/particles.c"
    expect_json '.pairs[0].utilization' 0.25
}

run_tests
