#!/usr/bin/env bash
# The browser on a report of --grow.
# shellcheck source=../support/screen.sh
source "$(dirname "$0")/../support/screen.sh"

test_formulas_in_the_source_and_growth_views() {
    cat >rounds.c <<'END'
static _Alignas(64) double a[N], b[N / 8];
int main(void) {
    for (int round = 0; round < 4; round++)
        for (int i = 0; i < N; i++) a[i] = 1;
    for (int round = 0; round < 4; round++)
        for (int j = 0; j < N / 8; j++) b[j] = 1;
}
END
    browse rounds.c --grow N=16000
    see 'grow, estimated' '8 Growth' 'Distance = N/8 - 1 lines; leaves L1 from N = 4104.'
    press 8
    see 'Predicted for N = 16000' 'reuses = 3N/8, here 6000; carried by the loop at line 3'
    press Down
    see 'short  = N/64 - 1 lines; leaves L1 from N = 32832' 'carried by the loop at line 5'
    press 3
    see 'no access stream'
    # A second analysis forks its workers from the browser's process.
    press 8 r
    see 'Now: misses' 'Predicted for N = 16000'
}

test_other_reports_have_no_growth_view() {
    browse "$root/tests/saved/report-1.json"
    press 8
    see 'Only a report of --grow has formulas'
    see_no '8 Growth'
}

run_tests
