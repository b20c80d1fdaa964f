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
  widest=AVX2
  ! grep -qw avx512bw /proc/cpuinfo || widest=AVX-512
  holds kernels/summary.json "\"kernel\": \"$widest\""
  run narrow shock --grid.cells=50 --run.kernel=avx2
  holds narrow/summary.json '"kernel": "AVX2"'
fi
exits 0 ldd "$APEM"
! grep -q libhwy stdout || fail "libhwy is linked, and stops Valgrind on a processor without RDTSCP"

data=$(dirname "$0")/data/history
# inner DIR KEY prints a value from one of the summary's objects.
inner() { sed -n "s/^     *\"$2\": \([^,]*\),\?$/\1/p" "$1/summary.json" | sed -n 1p; }

# A growth rate takes one run, also under a uniform Bz with 1e12 times the seed's energy.
wp=5.6414602e10
exits 0 "$APEM" run "$data/weibel.ini" --out weibel --fields.Bz='1e-4 + 1e-10*cos(k*x)'
holds weibel/history.csv \
  time,step,energy,kinetic,internal,electric,magnetic,uniform_magnetic,mass_a,mass_b,gauss_residual,
near "$(recorded weibel magnetic | awk 'NR == 151 { a = $1 } END { print log($1 / a) / 50 }')" 0.07061 0.01
near "$(sed -n 's/.*Growth rate .*= \([0-9.]*\) ωp.*/\1/p' weibel/history.svg)" 0.07061 0.005
near "$(recorded weibel step | tail -n 1)" "0.5 / $wp" 1e-7
is "$(recorded weibel time | tail -n 1)" "v == $(summary weibel time)"
is "$(recorded weibel steps | tail -n 1)" 'v == 200'
box="(6.28318531 * 299792458 / $wp)"
near "$(recorded weibel mass_b | tail -n 1)" "5e17 * 9.1093837e-31 * $box" 1e-7
near "$(recorded weibel kinetic | sed -n 1p)" "5e17 * 9.1093837e-31 * 29979245.8^2 * $box" 1e-7
near "$(recorded weibel uniform_magnetic | sed -n 1p)" "1e-8 / 2.51327412e-6 * $box" 1e-7
# h is 2π/64 skin depths, and c is 714.8 thermal speeds.
holds stdout 'δ·ωp = 0.5, δ·ωc = 0.000156, h/Debye length = 70.2, h/skin depth = 0.0982'
near "$(inner weibel h_over_debye_length)" '0.09817477 * 714.842' 1e-5
near "$(inner weibel step_omega_c)" "0.5 / $wp * 1.75882e7" 1e-3
is "$(grep -c '"from_nowhere": null' weibel/summary.json)" 'v == 1'

# Probes follow sin 2π(t − x), with Bz = Ey. A drive is no instability.
exits 0 "$APEM" run incident-wave --out wave --time.end=0.9 --output.probes='0, 0.3003'
for place in 0 0.3003; do
  for field in Ey Bz; do
    near "$(recorded wave "$field@$place" | tail -n 1)" "sin(6.2831853 * (0.9 - $place))" 0.005
  done
done
near "$(inner wave entered)" '0.45 - sin(1.8 * 6.2831853) / 25.132741' 1e-4
! grep -q 'Growth rate' wave/history.svg || fail "a driven wave has a growth rate"
holds wave/history.svg 'x = 0.3003'

# Two shocks of an uncharged gas: 0.3 enters, and the jump conditions dissipate 0.0504.
run gas shock --species.e.charge=0 --model.lambda=1 --time.end=0.1 --scheme.name=ap2
grep -qE '^Energy: 0\.05[01][0-9]? dissipated, .*; 0.3 entered through the ends' stdout ||
  fail "the closing lines have no budget"
near "$(inner gas dissipated)" 0.0504 0.02
is "$(recorded gas dissipated | tail -n 1)" "v == $(inner gas dissipated)"

# A long run's rows are few, and evenly spaced but for the last.
run long vacuum-pulse --grid.cells=4 --time.step=1/20001
same <(recorded long steps) <(seq 0 8 20000 && echo 20001)

# Energy from nowhere is told once, with its place, and again after a restart.
run edge "$data/edge.ini" --output.checkpoint_steps=5000
is "$(grep -c 'energy from nowhere, near x = 0.00525 m: .* between t = ' stderr)" 'v == 1'
holds stdout 'J/m² gained'
near "$(inner edge x)" 0.00525 1e-9
run later "$data/edge.ini" --restart edge/checkpoint.h5 --time.end=301/wp
is "$(grep -c nowhere, later/summary.json)" 'v == 1'
same <(grep nowhere, edge/summary.json) <(grep nowhere, later/summary.json)
run even "$data/edge.ini" --species.e.n=n0 --scheme.name=ap2
! grep -q nowhere stderr || fail "a sound run is said to make energy"

# curve FILE LABEL prints the points of that panel of a picture.
curve() { awk -v label="$2" '/^#/ { on = index($0, "| " label); next } on && NF' "$1"; }

# Pictures show velocities, but not in vacuum, and the potential: here −x²/2λ² from a charge of 1.
exits 0 "$APEM" run plasma-expansion --out slab --time.end=0 --species.i.ux=3 \
  --species.i.n='abs(x) < 0.25 ? 2 : 0' --species.e.n='abs(x) < 0.25 ? 2 : 0' \
  --model.background=1 --model.lambda=0.5
is "$(curve slab/final.dat ux_i | wc -l)" 'v == 100'
is "$(curve slab/final.dat ux_i | awk '$2 == 3 && $1^2 < 0.0625' | wc -l)" 'v == 100'
near "$(curve slab/final.dat potential | tail -n 1 | cut -d' ' -f2)" '-2 * 1.9975^2' 1e-5
# In volts: a charge ρ cos kx has the potential ρ cos kx/ε₀k², which has no mean.
exits 0 "$APEM" run "$data/weibel.ini" --out volts --time.end=0 \
  --model.background='qe*n0*(1 + 1e-6*cos(k*x))'
near "$(curve volts/final.dat 'potential (V)' | sed -n 32p | cut -d' ' -f2)" -0.51099895 0.002
exits 0 "$APEM" run plasma-expansion --out slab --grid.cells=40 --output.snapshot_every=0.01
is "$(find slab/snapshots -type f | wc -l)" 'v == 6'
holds slab/space-time.svg potential
holds slab/space-time.svg ux_i

# A case's own warnings reach the terminal and the summary, and the other commands print them too.
slip=("$data/weibel.ini" --species.a.temperature=10 --time.end=1/wp)
run slip "${slip[@]}"
holds stderr 'species.a.temperature: is in kelvin'
holds slip/summary.json 'species.a.temperature: is in kelvin'
exits 0 "$APEM" stability "${slip[@]}"
holds stderr 'is in kelvin'
exits 0 "$APEM" verify "${slip[@]}" --no-pictures --tolerance 0.9
holds stderr 'is in kelvin'
