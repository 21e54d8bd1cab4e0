#!/usr/bin/env bash
# What is installed: the Debian package, the manual page and the shells' completions.
# shellcheck source=../support/screen.sh
source "$(dirname "$0")/../support/screen.sh"

listed_options() {
    reuseview --help | grep -oP '^  (-., )?\K--[a-z-]+'
}

test_the_package_runs_for_an_ordinary_user() {
    expect_status 0 cpack --config "$build/CPackConfig.cmake" -B "$PWD/package"
    dpkg-deb --field package/*.deb Depends | tr ',' '\n' | awk '{print $1}' >depends
    local package library
    grep -qx "$clang" depends
    for library in $(objdump -p "$build/bin/reuseview" | awk '$1 == "NEEDED" {print $2}'); do
        package=$(xargs dpkg-query -L <depends | grep -c "/$library\$") || true
        ((package > 0)) || fail "no dependency has $library"
    done
    dpkg-deb --contents package/*.deb >contents
    expect_text contents ./usr/share/man/man1/reuseview.1.gz
    expect_text contents ./usr/share/bash-completion/completions/reuseview
    expect_text contents ./usr/share/zsh/vendor-completions/_reuseview
    expect_text contents ./usr/share/doc/reuseview/docs/report.schema.json
    ! grep -vE '^.rw.r-.r-. root/root ' contents || fail 'a file has the wrong owner or mode'

    dpkg-deb --extract package/*.deb unpacked
    local user=()
    ((EUID != 0)) || user=(setpriv --reuid=65534 --regid=65534 --clear-groups)
    chmod a+rx .. . unpacked
    chmod 1777 "$TMPDIR"
    expect_status 0 "${user[@]}" env -i PATH=/usr/bin:/bin TMPDIR="$TMPDIR" unpacked/usr/bin/reuseview \
        unpacked/usr/share/reuseview/samples/two_loops.c -DN=8000 --json -
    # Two arrays of 1000 lines, each written once and read again.
    expect_equal "$(jq .totals.long_reuses out)" 2000
}

test_the_manuals_have_every_option() {
    local option
    expect_status 0 mandoc -T ascii -W warning "$build/share/man/man1/reuseview.1"
    sed -i 's/.\x08//g' out
    expect_no_text out @
    (($(listed_options | wc -l) > 20))
    for option in $(listed_options); do
        grep -qE -- "^ +(-., )?$option\\b" out || fail "the manual page lacks $option"
        expect_text "$root/docs/usage.md" "\`$option"
    done
}

# expect_completion TYPED RESULT
expect_completion() {
    term send-keys -l -- "reuseview $1"
    press Tab
    see "reuseview $2"
    press C-u C-l
    see_no reuseview
}

try_completions() {
    mkdir folder
    touch old.json 'two words.c' fodder
    expect_completion 'di' 'diff'
    expect_completion '--sar' '--sarif'
    expect_completion '--trace-format la' '--trace-format lackey'
    expect_completion '--static=e' '--static=exact'
    expect_completion '--static tw' '--static two\ words.c'
    expect_completion '--theme colou' '--theme colour-blind-safe'
    expect_completion '--baseline=ol' '--baseline=old.json'
    expect_completion '--source-dir fo' '--source-dir folder/'
    expect_completion 'diff --f' 'diff --fail-above'
    expect_completion 'diff ol' 'diff old.json'
    expect_completion 'old.json --f' 'old.json --function'
    expect_completion 'old.json -- fod' 'old.json -- fodder'
}

test_bash_completes() {
    open_shell
    type_line "source ${build@Q}/share/bash-completion/completions/reuseview; clear; echo ready \$?"
    see 'ready 0'
    try_completions
}

test_zsh_completes() {
    open_shell
    type_line 'exec zsh -f'
    type_line "fpath+=(${build@Q}/share/zsh/site-functions); autoload compinit; compinit -uD; bindkey -e; clear; echo ready \$?"
    see 'ready 0'
    try_completions
}

run_tests
