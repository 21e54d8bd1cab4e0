#!/usr/bin/env bash
# Each reference is shown as its expression in the source.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# expect_references STATEMENT EXPECTED: r: and w: stand before reads and writes, in source order.
# The statements are collected, and compiled as one program by check_statements.
statements=()
expectations=()
expect_references() {
    statements+=("$1")
    expectations+=("$2")
}

check_statements() {
    {
        cat <<'END'
#include <string.h>
#define AT(i, j) flat[(i) * 4 + (j)]
#define SWAP(a, b) do { int t = a; a = b; b = t; } while (0)
#define FIRST flat[0]
struct arc { int ident, list[4], *costs; struct arc *next; unsigned flag : 3; struct { int x; } at; };
static int flat[64], *global = flat, count, grid[4][4], *rows[4] = {flat, flat, flat, flat};
static struct arc arcs[4] = {{.costs = flat, .next = arcs}, {.costs = flat, .next = arcs}};
static struct arc *pick(int i) { return arcs + i; }
END
        for i in "${!statements[@]}"; do
            echo "static void case$i(int **A, int (*B)[4][4], struct arc *arc, int *p, int i) {"
            echo "${statements[i]}"
            echo '}'
        done
        echo 'int main(void) {'
        for i in "${!statements[@]}"; do
            echo "case$i(rows, &grid, arcs, flat + 8, 1); memset(flat, 0, sizeof flat);"
        done
        echo '}'
    } >cases.c
    analyse cases.c -w
    for i in "${!statements[@]}"; do
        expect_equal "$(query ".references[] | select(.function == \"case$i\") | .kind[:1] + \":\" + .text")" \
            "${expectations[i]}" "${statements[i]}"
    done
}

test_expressions() {
    expect_references 'grid[i][i] += flat[i + 1];' 'r:grid[i][i] w:grid[i][i] r:flat[i + 1]'
    expect_references 'A[i][i] = (*B)[i][0];' 'r:A[i] w:A[i][i] r:(*B)[i][0]'
    expect_references 'i = A[i][0];' 'r:A[i] r:A[i][0]'
    expect_references 'i = flat[p[i]];' 'r:flat[p[i]] r:p[i]'
    expect_references 'if (arc->ident > 0) i++;' 'r:arc->ident'
    expect_references 'i = arc[i].next->at.x;' 'r:arc[i].next r:arc[i].next->at.x'
    expect_references 'i = arc->costs[i] + arc->list[i];' 'r:arc->costs[i] r:arc->costs r:arc->list[i]'
    expect_references 'i = pick(i)->ident;' 'r:pick(i)->ident'
    expect_references 'i = *p++;' 'r:*p++'
    expect_references '*p++ = *(char *)A + *(p + 1);' 'w:*p++ r:*(char *)A r:*(p + 1)'
    expect_references 'if (i) *(short *)p = 2 * *p;' 'w:*(short *)p r:*p'
    expect_references 'if (i) (*arc).ident = 0;' 'w:(*arc).ident'
    expect_references '(*p)++; --p[1];' 'r:(*p) w:(*p) r:p[1] w:p[1]'
    expect_references 'global[i] = count++;' 'r:global w:global[i] r:count w:count'
    expect_references 'i = global[i];' 'r:global r:global[i]'
    expect_references 'arc->flag = 1;' 'r:arc->flag w:arc->flag'
    expect_references 'arc[2] = arc[i];' 'r:arc[i] w:arc[2]'
    expect_references 'memcpy(p, p + 4, 8);' 'r:memcpy(p, p + 4, 8) w:memcpy(p, p + 4, 8)'
    expect_references 'AT(i, 1) = AT(1, i) + FIRST;' 'w:AT(i, 1) r:AT(1, i) r:FIRST'
    expect_references 'SWAP(p[0], p[1]);' 'r:SWAP(p[0], p[1]) r:SWAP(p[0], p[1]) w:SWAP(p[0], p[1]) w:SWAP(p[0], p[1])'
    expect_references $'i = grid[i] /* row ] */\n    [i +\n     1];' 'r:grid[i][i + 1]'
    expect_references $'arc\n  ->ident\n  += "é]"[i];' 'r:arc->ident w:arc->ident r:"é]"[i]'
    check_statements
}

test_a_span_covers_the_expression() {
    printf 'int a[9][9];\nint main(int n, char **v) {\n\t/* é */ return a[n]\n\t\t[n];\n}\n' >span.c
    analyse span.c
    expect_json '.references[] | [.line, .column, .span]' '[3,18,{"line":3,"column":18,"end_line":4,"end_column":6}]'
}

test_vector_intrinsics_are_at_the_users_line() {
    [[ $(uname -m) == x86_64 ]] || return 0
    cat >vector.c <<'END'
#include <emmintrin.h>
_Alignas(64) double a[16];
int main(void) { _mm_storeu_pd(a + 7, _mm_load_pd(a)); }
END
    analyse vector.c
    expect_json '.references[] | [.file, .text, .accesses]' \
        '["vector.c","_mm_storeu_pd(a + 7, _mm_load_pd(a))",2] ["vector.c","_mm_load_pd(a)",1]'
}

run_tests
