#!/usr/bin/env bash
# The browser on traces, which have no source.
# shellcheck source=../support/screen.sh
source "$(dirname "$0")/../support/screen.sh"

test_instructions() {
    printf 'I  400,3\n S 0,4\nI  403,3\n L 40,4\n L 80,4\nI  406,2\n L 0,16\n' >run.trace
    browse --trace run.trace --cache 128:full
    see 'run.trace  trace, exact' '0x400 → 0x406' '0x403  read' '25% of each line is used'
    press e
    see 'no source line to edit'
    press 5
    see 'A trace names only global variables'
    press 6
    see 'writes 0x0, in cache line #1'
}

test_a_list_through_a_pipe() {
    open_shell
    type_line 'echo 0x0 0x40 0x80 0x0 | reuseview --trace - --cache 128:full'
    see '(read) ↻' 'Line use is unknown'
    press r
    see 'cannot be read again'
}

run_tests
