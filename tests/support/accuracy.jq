# How far an estimated report is from an exact one: jq -s -f accuracy.jq EXACT.json ESTIMATE.json
# Shares, the miss ratio and utilization are in points, and the long reuses in percent.
def pairs:
  (.references | map({key: (.id | tostring), value: [.file, .line, .column, .kind]}) | from_entries) as $places
  | [.pairs[] | select(.long_reuses > 0) | .key = ([$places[.use, .reuse | tostring]] | tostring)]
  # References in one macro have one place, so their pairs are taken together.
  | group_by(.key)
  | map({key: .[0].key, value: {share: (map(.share) | add),
                                utilization: ((map(.share * .utilization) | add) / (map(.share) | add))}})
  | from_entries;
def miss_ratio: .totals | (.misses | add) / ([.accesses, 1] | max);
def tidy: . * 10000 | round / 100;

(.[0] | pairs) as $exact | (.[1] | pairs) as $estimate
| {
  same_advice: (map(.advice[0] | [.kind, .file, .line]) | .[0] == .[1]),
  accesses: (.[1].totals.accesses - .[0].totals.accesses),
  share: ([0, (($exact + $estimate) | keys[] | ($exact[.].share // 0) - ($estimate[.].share // 0) | fabs)] | max | tidy),
  long_reuses: ((.[1].totals.long_reuses - .[0].totals.long_reuses) / ([.[0].totals.long_reuses, 1] | max) | fabs | tidy),
  miss_ratio: ((.[1] | miss_ratio) - (.[0] | miss_ratio) | fabs | tidy),
  utilization: ([0, ($exact | keys[] | select($exact[.].share >= 0.01)
                     | $exact[.].utilization - ($estimate[.].utilization // 0) | fabs)] | max | tidy)
}
