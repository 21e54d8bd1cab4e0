#!/usr/bin/env bash
# Fails if a folder includes a header of one that does not come before it in the flow of data.
set -euo pipefail
cd "$(dirname "$0")/.."

declare -A may_use=(
    [debuginfo]='' [engine]='' [runtime]='engine' [common]='debuginfo engine' [ir]='debuginfo engine common'
    [run]='debuginfo engine common ir runtime' [wrapper]='debuginfo common ir run'
    [static]='debuginfo engine common ir' [trace]='debuginfo engine common'
    [grow]='debuginfo engine common ir run static' [report]='debuginfo engine common' [advice]='engine report'
    [tui]='debuginfo engine report'
)
status=0
for folder in debuginfo analysis/* tui; do
    name=${folder##*/}
    if grep -rnP "#include \"(?!($name|${may_use[$name]// /|})/)" "$folder"; then
        echo "$folder may only include from: ${may_use[$name]}" >&2
        status=1
    fi
done
exit $status
