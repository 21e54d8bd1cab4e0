#!/usr/bin/env bash
# The browser on a static analysis says what is estimated, and what is left out.
# shellcheck source=../support/screen.sh
source "$(dirname "$0")/../support/screen.sh"

test_estimates_and_gaps_are_marked() {
    cat >sparse.c <<'END'
int col[5000000];
double x[5000], y[5000000];
int main(void) {
    for (int round = 0; round < 4; round++)
        for (int j = 0; j < 5000000; j++)
            y[j] = x[col[j]];
}
END
    browse --static sparse.c
    see 'estimated, partial' '% miss' '????????? not analysed' 'share is'
    press 3
    see 'Whole run, estimated'
    press 6
    see 'reads col[0]' 'Cold miss'
}

run_tests
