# shellcheck shell=bash
# What every test script starts with. $APEM is the program. The script is left in an empty folder.
set -euo pipefail

scratch=$(mktemp -d)
running=
trap '[[ -z $running ]] || kill -KILL "$running"; rm -rf "$scratch"' EXIT
cd "$scratch"
export APEM_CACHE=$scratch/cache
touch stdout stderr

fail() {
  echo "FAILED: $*"
  tail -n 40 "$scratch/stdout" "$scratch/stderr"
  exit 1
}

# exits STATUS COMMAND... leaves the command's output in the files stdout and stderr.
exits() {
  local status=0
  "${@:2}" >stdout 2>stderr || status=$?
  ((status == $1)) || fail "${*:2} exited with $status, not $1"
}

# holds FILE TEXT
holds() { grep -qF -- "$2" "$1" || fail "$1 lacks: $2"; }

# refused CAUSE ARGUMENT...
refused() {
  exits 2 "$APEM" "${@:2}"
  holds stderr "$1"
  [[ ! -s stdout ]] || fail "${*:2} printed a result"
}

# run DIR ARGUMENT... runs a case to its end.
run() { exits 0 "$APEM" run --no-pictures --out "$@"; }

same() { cmp "$1" "$2" || fail "$1 and $2 differ"; }

# summary DIR KEY prints a top-level value of a run's summary.
summary() { sed -n "s/^  \"$2\": \(.*\),$/\1/p" "$1/summary.json"; }

# column_of FILE NAME prints a column of a table.
column_of() { awk -F, -v name="$2" 'NR == 1 { while (++k <= NF && $k != name); next } { print $k }' "$1"; }

# recorded DIR NAME prints a column of a run's history, and final DIR NAME one of its profiles.
recorded() { column_of "$1/history.csv" "$2"; }
final() { column_of "$1/final.csv" "$2"; }

# is VALUE CONDITION, such as: is 0.5 'v < 1'
is() {
  if ! [[ $1 =~ ^-?[0-9] ]] || ! awk -v v="$1" "BEGIN { exit !($2) }"; then
    fail "v = $1 fails $2"
  fi
}

# near VALUE EXPECTED TOLERANCE
near() { is "$1" "(v / ($2) - 1)^2 < ($3)^2"; }
