#!/usr/bin/env bash
# The verdicts of apem verify, and what it writes.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

cases=$BUILD/share/apem/studies/verification/cases

# top KEY prints a top-level value of the JSON on standard output.
top() { sed -n "s/^  \"$1\": \(.*\),$/\1/p" stdout; }

exits 0 "$APEM" verify smooth-two-fluid --grid.cells=128
holds stdout 'YES: every column is within 0.01'
holds out/verify/smooth-two-fluid/figures/verify/profiles.gp filledcurves
holds out/verify/smooth-two-fluid/index.html profiles.svg
run plain smooth-two-fluid --grid.cells=128
cut -d, -f1,2,4,6,8,10,12,14,16,18 out/verify/smooth-two-fluid/errors.csv >values.csv
same values.csv plain/final.csv

exits 1 "$APEM" verify smooth-two-fluid --grid.cells=32 --no-pictures
holds stdout 'the grid limits the run'
read -ra keys < <(sed -n 's/^These keys were checked.*: //p' stdout)
exits 0 "$APEM" verify smooth-two-fluid --grid.cells=32 "${keys[@]}" --no-pictures --json --out again
same stdout again/verify.json
[[ $(top format) == 1 && $(top trusted) == true && $(top cells) == 64 ]] || fail "wrong JSON"
exits 0 "$APEM" verify smooth-two-fluid --grid.cells=32 --tolerance 0.05 --no-pictures

# too_long CASE KEY... must blame the step. The small budget spares the search for a remedy.
too_long() {
  exits 1 "$APEM" verify "$cases/$1.ini" "${@:2}" --json --no-pictures --budget 3e8
  [[ $(top limit) == '"step"' ]] || fail "$1: the step is not blamed"
  is "$(top error)" 'v > 0.3'
}
too_long fast-wave-cold --time.step=L/vf
too_long fresnel-default-step --time.step=30/9/f
too_long weibel-default-step --time.step=25/wp
too_long weibel-default-step --constants.T=0
too_long exb-drift-unstable --time.step=3.17e-8
exits 0 "$APEM" verify "$cases/fast-wave-cold.ini" --no-pictures

printf 'x n_e\n-1 1\n0 1.1\n1 1\n' >start.dat
exits 0 "$APEM" verify shock --initial.table=start.dat --species.e.ux=0 --species.e.charge=0 \
  --grid.cells=100 --time.end=0.02 --tolerance 0.1 --no-pictures
holds stdout 'its own error is in no bar'

exits 1 "$APEM" verify shock --scheme.name=classical --time.cfl=300 --grid.cells=40 \
  --model.lambda=0.01 --time.end=0.2 --budget 1e6 --out broken
holds stdout 'NO: the run broke down'
holds broken/index.html 'broke down'

refused 'needs CASE' verify
refused '--tolerance must be between 0 and 1' verify shock --tolerance 0
refused '--budget must be positive' verify shock --budget=-1
refused 'Raise --budget' verify smooth-two-fluid --grid.cells=100000
refused 'grid.cells: verifying takes at least two cells' verify shock --grid.cells=1
refused 'grid.cels' verify shock --grid.cels=10
refused 'in a finer run' verify shock --run.max_memory_gb=3e-4
