#!/usr/bin/env bash
# What apem run prints and writes.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

exits 0 "$APEM" --version
grep -qE '^apem [0-9]+\.[0-9]+\.[0-9]+$' stdout || fail "no version"
exits 0 "$APEM" --help
mapfile -t commands < <(sed -n 's/^  \([a-z]*\) .*/\1/p' stdout)
is "${#commands[@]}" 'v >= 5'
for command in "${commands[@]}"; do
  exits 0 "$APEM" "$command" --help
  holds stdout "Usage: apem $command"
done
exits 0 "$APEM" list
holds stdout 'classical (= 001)'
holds stdout shock-two-fluid
holds stdout 'Studies: gauss'

# The AP scheme reaches the quasi-neutral limit, where the flux vanishes.
for lambda in 1e-6 0; do
  exits 0 "$APEM" run shock --model.lambda=$lambda --grid.cells 10000
  [[ ! -s stderr ]] || fail "a sound run wrote to standard error"
  holds out/shock/final.csv x,n_e,nux_e,nuy_e,Ex,Ey,Bz
  is "$(wc -l <out/shock/final.csv)" 'v == 10001'
  is "$(awk -F, 'NR > 1 && $3 * $3 >= 1e-24 { n++ } END { print n + 0 }' out/shock/final.csv)" 'v == 0'
  is "$(summary out/shock gauss_residual)" 'v < 1e-11'
done
is "$(summary out/shock format)" 'v == 1'
is "$(summary out/shock time)" 'v == 5e-4'
holds out/shock/summary.json '"cells": "10000"'
holds out/shock/final.svg '</svg>'

# Numbers round-trip: a run's output, read back as initial data, is written the same.
run first shock --grid.cells=50 --model.lambda=1
cut -d, -f1-3 first/final.csv >profile.csv
run again shock --grid.cells=50 --model.lambda=1 --initial.table=profile.csv --time.end=0
same profile.csv <(cut -d, -f1-3 again/final.csv)

# An SI case is written in SI.
exits 0 "$APEM" run switch-low-one-fluid-weak --grid.cells=40 --out si \
  --output.snapshot_times='0, 1e-9, 2.5e-9'
is "$(summary si time)" 'v == 2.5e-9'
is "$(sed -n 21p si/final.csv | cut -d, -f2)" 'v > 0.9e16 && v < 1.1e16'
holds si/space-time.svg 't (s)'
is "$(find si/snapshots -type f | wc -l)" 'v == 3'
run si switch-low-one-fluid-weak --grid.cells=20 --output.snapshot_times=2e-9
is "$(find si/snapshots -type f | wc -l)" 'v == 1'

run fast rarefaction --grid.cells=200 --model.lambda=1
holds stderr 'passes the speed of light'
holds stderr 'Mach'
holds fast/summary.json 'passes the speed of light'

# A breakdown says when, where and what to try, and keeps a state that another step rule can resume.
unstable=(shock --grid.cells=100 --model.lambda=1 --time.end=0.02)
exits 3 "$APEM" run "${unstable[@]}" --time.cfl=4 --out broken
grep -qE 'at t = .* at x = .*Try' stderr || fail "the breakdown is not explained"
holds broken/summary.json '"status": "breakdown"'
is "$(summary broken time)" 'v < 0.02'
is "$(awk -F, 'NR > 1 && $2 > 0 && !/nan|inf/' broken/final.csv | wc -l)" 'v == 100'
run mended "${unstable[@]}" --time.cfl=0.2 --restart broken/last_good.h5
holds stderr 'made with time.cfl = 4'

# Only a terminal gets a progress bar.
TERM=xterm exits 0 script -qec "'$APEM' run shock --no-pictures" /dev/null
holds stdout '] 100%'

# The vector kernels are chosen where they can run, with no help from Highway's library.
run kernels shock --grid.cells=50
if grep -qw avx2 /proc/cpuinfo && grep -qw bmi2 /proc/cpuinfo; then
  holds kernels/summary.json '"kernel": "AVX2"'
fi
exits 0 ldd "$APEM"
! grep -q libhwy stdout || fail "libhwy is linked, and stops Valgrind on a processor without RDTSCP"
