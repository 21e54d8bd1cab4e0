#!/usr/bin/env bash
# gcc's code, C++ and Fortran.
# shellcheck source=../support/compilers.sh
source "$(dirname "$0")/../support/compilers.sh"

test_gcc_finds_the_column_walk() {
    local flags
    for flags in "-O0" "-O2 -gdwarf-4" "-O3 -fno-plt -masm=intel"; do
        [[ $(uname -m) == x86_64 ]] || flags=${flags% -masm=*}
        # shellcheck disable=SC2086 # Several flags.
        compile --compiler=gcc $flags -DROWS=2 "$samples/matmul.c" -o program
        analyse --function multiply ./program
        expect_json '[ref("B[k][j]") | .function, .accesses]' "[\"multiply\",$((2 * 520 * 520))]"
        expect_json '.pairs[0] == pair("B[k][j]"; "B[k][j]")' true
        expect_json '.data[0].name' B
    done
}

test_gcc_expressions() {
    cat >main.c <<'END'
struct node { struct node *next; struct { int x, y; } at; };
struct node nodes[2];
int total, rows[4][4];
__attribute__((noipa)) int walk(struct node *n, int *p, int i)
{
    int sum = n->next->at.y;
    sum += *p;
    sum += 2 * nodes[i].at.x;
    rows[i][i + 1] += sum;
    p[i]++;
    return sum * total;
}
int main(void)
{
    nodes[0].next = nodes;
    return walk(nodes, rows[3], 1);
}
END
    compile --compiler=gcc -O1 main.c -o program
    analyse --function walk ./program
    expect_json '.references[] | "\(.line):\(.kind):\(.text)"' \
        '6:read:n->next->at.y 6:read:n->next 7:read:*p 8:read:nodes[i].at.x 9:read:rows[i][i + 1] 9:write:rows[i][i + 1] 10:read:p[i] 10:write:p[i] 11:read:(load)'
}

test_gcc_function_that_is_inlined_and_calls_others() {
    write_sweep
    cat >main.c <<'END'
#include "sweep.h"
#include <stdlib.h>
LINES(data, 1000);
__attribute__((noinline)) void helper(int n) { sweep(data, n); }
static int compare(const void *a, const void *b) { helper(100); return a < b ? -1 : 1; }
static inline __attribute__((always_inline)) void kernel(char *two)
{
    sweep(data, 1);
    helper(10);
    qsort(two, 2, 1, compare);
}
int main(void)
{
    static char two[2];
    helper(1000);
    kernel(two);
    helper(1000);
    qsort(two, 2, 1, compare);
}
END
    compile --compiler=gcc -O2 main.c -o program
    analyse --function kernel ./program
    expect_sweeps 111 100
}

test_gcc_atomics_compute_what_they_do_without_hooks() {
    cat >main.c <<'END'
#include <stdio.h>
#define SHOW(call) printf(#call " %llx %llx\n", (unsigned long long)(call), (unsigned long long)(x >> 1))
#define TRY(type) { \
    static type x, e; \
    __atomic_store_n(&x, (type)-77, __ATOMIC_RELEASE); \
    e = __atomic_load_n(&x, __ATOMIC_ACQUIRE); \
    STEP(__atomic_compare_exchange_n(&x, &e, 9, 0, 5, 5)); \
    STEP(__atomic_compare_exchange_n(&x, &e, 3, 1, 5, 5) + e); \
    STEP(__atomic_fetch_add(&x, 250, 0)); STEP(__atomic_sub_fetch(&x, 999 & 127, 0)); \
    STEP(__atomic_fetch_and(&x, 0x5d, 0)); STEP(__atomic_or_fetch(&x, 0x22, 0)); \
    STEP(__atomic_fetch_xor(&x, 0x0f, 0)); STEP(__atomic_fetch_nand(&x, 0x3c, 0)); \
    STEP(__atomic_exchange_n(&x, 5, 0)); STEP(__sync_val_compare_and_swap(&x, 5, 6)); }
#define STEP(call) { unsigned long long result = call; SHOW(result); }
int main(void)
{
    TRY(unsigned char) TRY(unsigned short) TRY(unsigned) TRY(unsigned long) TRY(unsigned __int128)
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
}
END
    local wide=()
    [[ $(uname -m) != x86_64 ]] || wide=(-mcx16)
    gcc "${wide[@]}" main.c -o plain -latomic
    ./plain >expected
    compile --compiler=gcc -O2 -Werror main.c -o program
    analyse ./program
    diff out expected
    expect_equal "$(wc -l <out)" 50
}

test_gcc_names_a_local_array_that_it_hides() {
    cat >main.c <<'END'
__attribute__((noipa)) void show(long *table) { table[0] = 0; }
int main(int argc, char **argv)
{
    long table[8000];
    for (int i = 0; i < 8000; i++)
        table[i] = i;
#ifdef SHOWN
    show(table);
#else
    show((long[]){0});
#endif
    return table[argc] != 1;
}
END
    compile --compiler=gcc -O1 main.c -o program
    analyse ./program
    expect_text err "the accesses to table at main.c:4 seem to be left out"
    expect_json .complete false
    compile --compiler=gcc -O1 -DSHOWN main.c -o program
    analyse ./program
    expect_accesses 'table[i]' 8000
    expect_complete
}

test_gcc_code_that_was_stripped_is_named() {
    compile --compiler=gcc -DROWS=1 "$samples/matmul.c" -o program
    strip program
    expect_status 2 reuseview --json report.json ./program
    expect_text err "has no debug info"
}

write_cxx() {
    cat >main.cpp <<'END'
#include <numeric>
#include <stdexcept>
#include <vector>
namespace grid {
template <typename T> struct Field {
    std::vector<T> cells;
    __attribute__((noinline)) T sum_column(int rows) const
    {
        T sum = 0;
        for (int i = 0; i < rows; i++)
            sum += cells[8 * i];
        if (rows == 7)
            throw std::runtime_error("seven");
        return sum;
    }
};
}
int main(int argc, char **)
{
    grid::Field<double> field;
    field.cells.resize(8000 * argc);
    double *extra = new double[800];
    double total = field.sum_column(1000 * argc);
    try {
        total += field.sum_column(7 * argc);
    } catch (const std::exception &) {
        total += std::accumulate(field.cells.begin(), field.cells.end(), 0.0);
    }
    for (int i = 0; i < 100; i++)
        ((volatile double *)extra)[8 * i] = total;
    delete[] extra;
}
END
}

expect_cxx() {
    expect_json '[.references[] | select(.line == 11 and .file == "main.cpp") | .function] | unique' \
        '["grid::Field<double>::sum_column"]'
    # std::accumulate reads the elements in a system header.
    expect_json '[.references[] | select(.line == 27 and .accesses == 8000) | [.file, .function]]' \
        '[["main.cpp","main"]]'
    expect_json 'object("extra").kind' heap
    expect_complete
}

check_cxx() {
    compile_cxx -O2 main.cpp -o program
    ./program
    analyse ./program
    expect_cxx
    local name
    for name in sum_column Field::sum_column 'grid::Field<double>::sum_column'; do
        analyse --function "$name" ./program
        # The exception ends the call. The other line is the one that holds the vector itself.
        expect_json '[.references[] | [.file, .line]] | unique' '[["main.cpp",11]]'
        expect_json '[.references[] | select(.misses.cold > 1) | .accesses, .misses.cold]' '[1007,1000]'
    done
}

test_cxx() {
    write_cxx
    for_each_compiler check_cxx
    analyse main.cpp
    expect_cxx
}

test_fortran() {
    cat >walk.f90 <<'END'
module kernels
contains
  subroutine by_rows(a, n)
    integer :: n, i, j
    real(8) :: a(n, n)
    do i = 1, n
      do j = 1, n
        a(i, j) = a(i, j) + & ! across the columns
          j
      end do
    end do
  end subroutine
end module
program walk
  use kernels
  real(8), allocatable :: field(:, :)
  allocate(field(600, 600))
  field = 1
  call by_rows(field, 600)
  print *, nint(sum(field))
end program
END
    compile --compiler=gfortran -O1 walk.f90 -o program
    analyse --function by_rows ./program
    expect_text out $((600 * 600 + 600 * 600 * 601 / 2))
    expect_json '[ref("a(i, j) = a(i, j) + j") | [.span.line, .kind, .accesses]]' \
        '[[8,"read",360000],[8,"write",360000]]'
    expect_json '.data[0] | [.kind, .line]' '["heap",17]'
    expect_error "--compiler=gfortran" walk.f90
}

test_fortran_in_fixed_form_with_arrays_side_by_side() {
    cat >old.F <<'END'
      program old
      real*8 a(16, 10), b(-7:8, 0:19)
      volatile a, b
      save a, b
      do j = 1, 10
        do i = 1, 16
          a(i, j) = b(i - 8, j - 1)
     &      + b(i - 8, j + 9)
        end do
      end do
      end
END
    compile --compiler=gfortran -O1 old.F -o program
    analyse --cache 32K:8:8 ./program
    expect_accesses 'a(i, j) = b(i - 8, j - 1) + b(i - 8, j + 9)' 480
    expect_json '[.data[] | [.name, .misses.cold]]' '[["b",320],["a",160]]'
}

run_tests
