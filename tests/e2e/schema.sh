#!/usr/bin/env bash
# Holds real reports against docs/report.schema.json, and runs the recipes of docs/review.md.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

schema=$root/docs/report.schema.json

# validate SCHEMA REPORT...
validate() {
    local report instances=()
    for report in "${@:2}"; do
        instances+=(--instance "$report")
    done
    /usr/bin/python3 -m jsonschema --error-format $'{file_name}: {error.json_path}: {error.message}\n' "${instances[@]}" "$1"
}

# The schema lets readers ignore unknown keys. This copy does not, so none goes undescribed.
write_strict_schema() {
    jq 'walk(if type == "object" and .type == "object" then .additionalProperties = false else . end)' \
        "$schema" >strict.schema
}

test_the_schema_describes_every_key_of_real_reports() {
    reuseview "$samples/matmul.c" -DN=100 --function multiply --json function.json
    reuseview "$samples/particles.c" --json structs.json
    reuseview "$samples/two_loops.c" --no-sources --json bare.json
    reuseview "$samples/fft.c" --json conflicts.json
    reuseview "$samples/matmul.c" --static=sample --json sampled.json
    reuseview "$samples/particles.c" --sample --max-distance 4096 --json bounded.json
    reuseview "$samples/matmul.c" --grow N=1000 --json grown.json
    echo 'int a[9], b[9]; int f(int *p) { return a[*p] + b[0]; }' >indirect.c
    reuseview indirect.c --static --function f --json unanalysed.json
    printf '0x10\n0x2000\n0x10\n' | reuseview --trace - --cache 64:1 --json trace.json
    echo 'int *p; int main(void) { return *p; }' >crash.c
    expect_status 3 reuseview crash.c --json partial.json
    write_strict_schema
    validate strict.schema ./*.json "$root"/tests/saved/report-*.json
} >/dev/null

test_the_schema_allows_new_keys_but_no_wrong_values() {
    local saved=$root/tests/saved/report-1.json change
    jq '.novelty = 1 | .pairs[0].carrier.later = true' "$saved" >later.json
    validate "$schema" later.json
    write_strict_schema
    expect_status 1 validate strict.schema later.json
    expect_text err "'later' was unexpected"
    for change in '.totals.misses.cold = -1' '.pairs[0].share = 2' 'del(.references[0].text)'; do
        jq "$change" "$saved" >wrong.json
        expect_status 1 validate "$schema" wrong.json
    done
}

test_the_recipes_give_answers() {
    local recipe count=0
    cp "$samples/matmul.c" .
    reuseview matmul.c -DN=16 --json old.json >/dev/null
    reuseview matmul.c -DN=100 --json report.json >/dev/null
    jq '.advice += [{kind: "tile", file: "matmul.c", line: 1, message: "Tile.", pairs: []}]' report.json >advised
    mv advised report.json
    while read -r recipe; do
        expect_status 0 bash -eo pipefail -c "$recipe" </dev/null
        [[ -s out ]] || fail "no answer from $recipe"
        expect_no_text out null
        count=$((count + 1))
    done < <(grep '^    .*jq ' "$root/docs/review.md")
    ((count >= 5))
}

run_tests
