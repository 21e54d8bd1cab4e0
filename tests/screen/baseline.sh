#!/usr/bin/env bash
# The browser with a baseline, and with a report that leaves its sources out.
# shellcheck source=../support/screen.sh
source "$(dirname "$0")/../support/screen.sh"
# shellcheck source=../support/sweeps.sh
source "$root/tests/support/sweeps.sh"

test_pairs_show_before_and_after() {
    save_sweeps old.json grows=2 goes=3
    save_sweeps new.json grows=6 comes=2
    browse prog.c --baseline old.json
    see 'Baseline: misses 5120 → 8192 (+60.0%)' '1024   5120   +400%' '0   1024     new'
    (($(row_of 'goes[i][0] prog.c:14') == $(row_of 'Gone since the baseline') + 1))
    sed -i 's/round < 6/round < 2/' prog.c
    press r
    see 'Baseline: misses 5120 → 4096 (-20.0%)' '1024   1024    same' 'Now: misses 8192 → 4096'
}

# All reuses are at one distance. Four times as many make a column of twice the height.
test_the_histograms_share_a_scale() {
    save_sweeps old.json a=5
    save_sweeps new.json a=2
    size='120 41' browse new.json --baseline old.json --ascii
    press 4
    see '. before # now' '-75.0%'
    local before now
    sed -n '/Reuses by distance/,/bytes/p' screen | sed 1d >bars
    before=$(grep -cF ':..' bars)
    now=$(grep -cF ':..%%' bars)
    ((before >= 10 && now == (before + 1) / 2)) || fail "$before and $now rows:"$'\n'"$(cat screen)"
}

test_sources_come_from_the_disk() {
    save_sweeps whole.json a=2
    reuseview whole.json --no-sources --json bare.json
    browse bare.json
    see 'sum += a[i][0];'
}

run_tests
