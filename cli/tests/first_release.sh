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

# Its checkpoints have no history, so that begins at the restart.
stored=$(dirname "$0")/../../solver/tests/data
run resumed "$stored/checkpoint.ini" --restart "$stored/checkpoint-format-1.h5"
holds stdout 'Energy since the restart at t = 0.2:'
is "$(recorded resumed time | sed -n 1p)" 'v == 0.2'
is "$(recorded resumed dissipated | sed -n 1p)" 'v == 0'
is "$(recorded resumed time | tail -n 1)" 'v == 0.5'

# Format 1 of history.csv keeps its columns and their meanings, and is continued from a checkpoint.
# These two files were written with the same options, to t = 0.5 and to 0.2.
first=$(dirname "$0")/data/history/format-1
options=("$stored/checkpoint.ini" --time.step=0.05 --output.probes=0.3)
run fresh "${options[@]}"
run continued "${options[@]}" --restart "$first/checkpoint.h5"
is "$(summary fresh history_format)" 'v == 1'
for name in $(head -n 1 "$first/history.csv" | tr , ' '); do
  for folder in fresh continued; do
    paste <(recorded "$first" "$name") <(recorded "$folder" "$name") |
      awk 'NF != 2 || $2 ~ /n/ || ($1 - $2)^2 > 1e-24 { bad = 1 } END { exit bad || NR != 11 }' ||
      fail "$name has changed in $folder/history.csv"
  done
done
