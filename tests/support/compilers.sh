# shellcheck shell=bash
# For tests of programs that `reuseview cc` builds.

# shellcheck source=../support/harness.sh
source "$(dirname "${BASH_SOURCE[0]}")/harness.sh"

cc="reuseview cc" cxx="reuseview c++"

# for_each_compiler FUNCTION: calls it in a folder of its own for clang and for gcc, or for each of
# $COMPILERS. $cc and $cxx are the wrapper's commands as a makefile would have them.
for_each_compiler() {
    local file
    for compiler in ${COMPILERS:-clang gcc}; do
        mkdir "$compiler"
        for file in *; do
            [[ $file == clang || $file == gcc ]] || cp -r "$file" "$compiler"
        done
        [[ $compiler == clang ]] || cc+=" --compiler=gcc" cxx="reuseview cc --compiler=g++"
        (
            cd "$compiler" || exit
            trap '(($? == 0)) || echo "(with $compiler)" >&2' EXIT
            "$1"
        )
    done
    cc=${cc% --*} cxx="reuseview c++"
}

# compile ARGUMENTS... and compile_cxx ARGUMENTS...: run the wrapper, which must have nothing to say.
compile() {
    # shellcheck disable=SC2086 # The command is several words.
    expect_status 0 $cc "$@"
    [[ ! -s err ]] || fail "the compiler said: $(cat err)"
}

compile_cxx() {
    cc=$cxx compile "$@"
}

# expect_accesses TEXT COUNT: of all the references with that text together.
expect_accesses() {
    expect_json "[ref(\"$1\").accesses] | add" "$2"
}

expect_complete() {
    expect_json '[.complete, .warnings]' '[true,[]]'
}

# Writes sweep.h. sweep(a, n) writes to the first n lines of `a`, once each, as `a[8 * i]`.
write_sweep() {
    cat >sweep.h <<'END'
#define LINES(name, count) _Alignas(64) volatile long name[8 * (count)]
static inline void sweep(volatile long *a, int n)
{
    for (int i = 0; i < n; i++)
        a[8 * i] = i;
}
END
}

# expect_sweeps ACCESSES COLD: those of sweep.
expect_sweeps() {
    expect_json '[ref("a[8 * i]") | .accesses, .misses.cold]' "[$1,$2]"
}
