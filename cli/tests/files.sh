#!/usr/bin/env bash
# apem order and apem bench compare on files as other codes write them, one kind a folder in data/.
data=$(realpath "$(dirname "$0")/data")
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

# sample NAME copies that folder here, in place of the last.
sample() { rm -rf ./*.dat ./*.json old new && cp -r "$data/$1/." .; }

# order STATUS OPTION...
order() { exits "$1" "$APEM" order n16.dat n32.dat n64.dat --expect 2 "${@:2}"; }

# orders TEXT: every quantity in the table of errors, each with its last order.
orders() {
  local found
  found=$(awk '/^Relative/ { on = 1; getline; next } on && !NF { exit } on { print $1, $NF }' stdout | xargs)
  [[ $found == "$1" ]] || fail "the orders are $found, not $1"
}

sample tecplot-zone-as-header
order 1
orders 'rho (1.98) u (0.98) p (1.98)'
holds stdout 'FAIL  u: observed order'

sample comsol-remark-as-header
order 0
orders 'rho (1.98) p (1.98)'

sample fluent-xy
order 0
orders 'Density (1.98)'

sample several-curves
order 0
orders 'rho (1.98) p (1.98)'

sample clawpack-fort-q
order 0
orders 'q1 (1.99) q2 (2.04) q3 (1.98)'

sample paraview-density-as-x
order 0
holds stdout 'Position: Points:0, by its name.'
holds stdout 'for density, p; 4 other columns are not judged'
tail -n +2 stdout >by_points
sed -i 's/Points:0/x/' ./*.dat
order 0
same by_points <(tail -n +2 stdout)
# With no known name left, it is a guess between four columns.
sed -i '1 s/.*/a,p,b,c,d,e,f/' ./*.dat
refused 'could be any of' order n16.dat n32.dat n64.dat
holds stderr --position
order 0 --position d --columns a,p --json
holds stderr 'Position: d, as asked.'
holds stdout '"c (not asked for)"'

sample row-number-as-x
order 0
holds stdout 'Position: x1'
orders 'd (1.98) V1 (2.04) P (1.98)'

sample row-number-judged
order 0
holds stdout 'Left out: i (row numbers).'
orders 'n_e (1.98) ux_e (2.04)'
run out case.ini --initial.table=n16.dat --time.end=0
is "$(awk -F, 'NR == 2 { print $2 }' out/final.csv)" 'v > 1.0505116 && v < 1.0505117'
sed -i 's/ux_e/other/' n32.dat
order 1
holds stdout 'FAIL  columns that cannot be measured'
holds stdout 'ux_e (not in n32.dat)'

sample nan-in-unused-column
order 0 --columns 'h[i]'
orders 'h[i] (1.98)'
refused 'n16.dat: line 16: "NaN" in column Fr[i]=Froude' order n16.dat n32.dat n64.dat

for name in jump-with-repeated-x sparse-exact-reference; do
  sample "$name"
  for values in --norm=L1 --averages; do
    exits 0 "$APEM" order n25.dat n50.dat n100.dat --reference exact.dat --expect 1 "$values"
    holds stdout 'rho       0.0096   4.81e-03 (1.00)  2.40e-03 (1.00)'
    [[ ! -s stderr ]] || fail "an exact reference drew a warning"
  done
done

sample bench-all-skipped
exits 0 "$APEM" bench compare old.json new.json
grep -qE '^a .*skipped \(no gpu\) in NEW' stdout || fail "no row says that a was skipped"
exits 1 "$APEM" bench compare old.json new.json --strict

sample bench-lowercase-inf
exits 0 "$APEM" bench compare old.json new.json
holds stdout 'Judged 1 of 1: 0 regressed'

sample bench-old-aggregates
exits 0 "$APEM" bench compare old new
holds stdout 'Judged 1 of 1: 0 regressed'
exits 0 "$APEM" bench compare old/0.json old/0.json --strict --alpha 0.2
grep -qE '^step .* ok$' stdout || fail "step is not ok"

sample bench-same-name
exits 1 "$APEM" bench compare old.json new.json
grep -qE '^copy .*\+100.0% .* REGRESSION$' stdout || fail "the slower namesake is hidden"
holds stderr 'share a name'
