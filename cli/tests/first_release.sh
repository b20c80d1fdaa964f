#!/usr/bin/env bash
# What version 0.1.0 read is still read, and what it wrote is still written. Its files are never
# rewritten.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"
old=$(dirname "$0")/data/first-release

# The path and type of each value in an indented JSON file.
layout() {
  awk '{
    depth = (match($0, /[^ ]/) - 1) / 2
    value = substr($0, RSTART)
    path[depth] = match(value, /^"[^"]*": /) ? substr(value, 2, RLENGTH - 4) : "*"
    type = substr(value, RLENGTH > 0 ? RLENGTH + 1 : 1, 1)
    if (type ~ /[]}]/) next
    sub(/[-0-9]/, "number", type)
    sub(/^[tf]$/, "flag", type)
    for (k = 1; k <= depth; k++) printf "/%s", path[k]
    print " " type
  }' "$1" | sort -u
}

keeps_layout() {
  comm -23 <(layout "$old/${1##*/}") <(layout "$1") >stdout
  [[ ! -s stdout ]] || fail "$1 has lost these"
}

exits 0 "$APEM" study "$old"/*.ini --no-cache
holds stdout '6 of 6 studies passed'

exits 0 "$APEM" study stable-step --no-cache --out study
keeps_layout study/results.json
(sed -i 's/"measured"/"value"/' study/results.json && ! (keeps_layout study/results.json)) >/dev/null ||
  fail "a renamed key went unseen"

run run "$(dirname "$0")/../../solver/tests/data/checkpoint.ini"
keeps_layout run/summary.json
same <(head -n 1 "$old/final.csv") <(head -n 1 run/final.csv)
