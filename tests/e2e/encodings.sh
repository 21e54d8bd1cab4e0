#!/usr/bin/env bash
# Source files as people save, name and move them.
# shellcheck source=../support/compilers.sh
source "$(dirname "$0")/../support/compilers.sh"

# The accents before the reference move its column differently in each encoding.
write_plain() {
    cat >plain.c <<'END'
_Alignas(64) volatile long a[8000]; /* größer */
int main(void)
{
    for (int i = 0; i < 2000; i++)
        /* déjà vu */ a[8 * (i % 1000)] = i;
}
END
}

expect_plain() {
    expect_json '.references[] | [.file, .line, .text, .accesses]' \
        "[\"$1\",5,\"a[8 * (i % 1000)]\",2000]"
    expect_status 0 reuseview report.json
    expect_text out '/* déjà vu */ a[8 * (i % 1000)] = i;'
    expect_complete
}

check_encodings() {
    local file
    for file in saved-*.c; do
        compile "$file" -o program
        analyse ./program
        expect_plain "$file"
    done
}

test_line_ends_marks_and_latin1() {
    write_plain
    sed 's/$/\r/' plain.c >saved-crlf.c
    tr '\n' '\r' <plain.c >saved-cr.c
    { printf '\xEF\xBB\xBF' && cat plain.c; } >saved-bom.c
    iconv -f UTF-8 -t LATIN1 plain.c >saved-latin1.c
    head -c -1 plain.c >saved-unended.c
    for_each_compiler check_encodings
}

check_first_line() {
    compile marked.c -o program
    analyse ./program
    expect_json '[.references[].text]' '["a[i + 1]"]'
}

test_a_reference_on_the_line_of_the_byte_order_mark() {
    printf '\xEF\xBB\xBF%s' 'long a[9]; int main(int i, char **v) { a[i + 1]=1; }' >marked.c
    for_each_compiler check_first_line
}

test_utf16() {
    write_plain
    sed 's/$/\r/' plain.c | iconv -f UTF-8 -t UTF-16 >saved-windows.c
    { printf '\xFE\xFF' && iconv -f UTF-8 -t UTF-16BE plain.c; } >saved-big.c
    iconv -f UTF-8 -t UTF-16LE plain.c >saved-unmarked.c
    check_encodings
    analyse saved-windows.c
    expect_plain saved-windows.c
    expect_equal "$(cat err)" ""

    echo '#include "saved-big.c"' | iconv -f UTF-8 -t UTF-16 >includes.c
    compile -MMD -c includes.c
    expect_equal "$(cat includes.d)" "includes.o: includes.c saved-big.c"
    compile -MM includes.c
    expect_text out "includes.c saved-big.c"
    analyse includes.c
    expect_plain saved-big.c
}

check_names() {
    local name
    # shellcheck disable=SC2016 # The name holds these characters.
    for name in 'my file.c' "it's \"é\".c" '$(touch x);`y`,\z.c'; do
        mkdir "$name folder"
        cp plain.c "$name folder/$name"
        (cd "$name folder" && compile "$name" -o "../$name.out")
        analyse "./$name.out"
        expect_equal "$(query '.references[0] | .file, .text')" "$name folder/$name a[8 * (i % 1000)]"
        expect_complete
        echo >>"$name folder/$name"
        analyse "./$name.out"
        expect_text err "has changed"
    done
}

test_names_with_spaces_quotes_and_accents() {
    write_plain
    for_each_compiler check_names
}

write_tree() {
    mkdir -p project/{left,right,include,build}
    (cd project/include && write_sweep)
    local side count=10
    for side in left right; do
        printf '#include "../include/sweep.h"\nLINES(%s_data, 20);\nvoid %s(void)\n{\n%s\n}\n' \
            "$side" "$side" "    sweep(${side}_data, $count); ${side}_data[0] = 1;" \
            >"project/$side/util.c"
        count=20
    done
    echo 'void left(void), right(void); int main(void) { left(); right(); }' >project/main.c
}

build_tree() {
    cd project/build || exit
    compile -c ../left/util.c -o left.o
    compile -c ./../right/../right/util.c -o right.o
    compile ../main.c left.o right.o -o ../../program
    cd ../..
}

# expect_tree FOLDER
expect_tree() {
    expect_json '[.references[] | [.file, .text, .accesses]]' \
        "[[\"$1/include/sweep.h\",\"a[8 * i]\",30],[\"$1/left/util.c\",\"left_data[0]\",1],[\"$1/right/util.c\",\"right_data[0]\",1]]"
    expect_complete
}

check_moves() {
    build_tree
    analyse ./program
    expect_tree project

    mkdir elsewhere
    mv project elsewhere/renamed
    analyse ./program
    expect_text err "the source of project/left/util.c cannot be shown"
    expect_text err "--source-dir"
    expect_json .totals.accesses 32

    # A file of the same name is not taken for it.
    mkdir decoy
    echo 'int other;' >decoy/util.c
    analyse --source-dir decoy --source-dir elsewhere/renamed ./program
    expect_tree elsewhere/renamed

    cd elsewhere/renamed || exit
    sed -i 's/$/\r/' left/util.c
    analyse ../../program
    expect_json '[.references[].file]' '["include/sweep.h","left/util.c","right/util.c"]'
    expect_complete
}

test_an_out_of_tree_build_whose_sources_move() {
    write_tree
    for_each_compiler check_moves
}

check_changes() {
    build_tree
    sed -i '1i // A new first line.' project/left/util.c
    touch -d 2001-01-01 project/left/util.c
    touch project/right/util.c
    analyse ./program
    expect_json .warnings \
        '["the source of project/left/util.c cannot be shown: It has changed since the program was built; build it again"]'
    expect_accesses 'right_data[0]' 1
    expect_no_text report.json "A new first line"

    # One object file has seen the old header, the other the new one.
    sed -i '1i // A new first line.' project/include/sweep.h
    cd project/build || exit
    compile -c ../left/util.c -o left.o
    compile ../main.c left.o right.o -o program
    analyse ./program
    expect_text err "sweep.h cannot be shown: It has changed"
    expect_accesses 'left_data[0]' 1
}

test_a_source_that_has_changed_is_not_shown() {
    write_tree
    for_each_compiler check_changes
}

run_tests
