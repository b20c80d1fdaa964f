#!/usr/bin/env bash
# What apem run writes and draws on a plane.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

bilinear=$(dirname "$0")/data/bilinear-plane.ini

# block FILE TEXT prints the first block of a figure's data whose heading ends with the text.
block() {
  awk -v text="$2" '/^# block/ { if (on) exit; on = substr($0, length($0) - length(text) + 1) == text }
                    on && !/^#/' "$1"
}

# nested DIR KEY prints a value from inside a run's summary.
nested() { sed -n "s/^    \"$2\": \([^,]*\),\?$/\1/p" "$1/summary.json"; }

exits 0 "$APEM" run "$bilinear" --out si
holds stdout 'on 19 × 15 cells'
holds stdout '∇·B '
grep -q ' J/m\([^²]\|$\)' stdout || fail "the energy is not in J/m"
same <(sed -n 1p si/final.csv | cut -d, -f1-3) <(echo x,y,n_e)
near "$(final si y | sed -n 20p)" -0.225 1e-12
is "$(summary si cells_y)" 'v == 15'
near "$(nested si h_over_skin_depth)" "2 * $(nested si hy_over_skin_depth)" 1e-12
near "$(nested si h_over_debye_length)" "2 * $(nested si hy_over_debye_length)" 1e-12
near "$(nested si h_over_skin_depth)" '0.1 * sqrt(2e16 * (3.15 + 1.15 * 0.425)) / 5.3141e6' 1e-3

# Integrals are over the area, and each probe reads its unknown from where that lives.
particles='1e16 * 1.9 * 0.75 * (2 + 0.25 + 0.25 * 0.075)'
near "$(recorded si mass_He)" "4 * 1.66053907e-27 * $particles" 1e-8
near "$(recorded si kinetic)" "(2 * 9.1093837e-31 * 300^2 + 4 * 1.66053907e-27 * 100^2) / 2 * $particles" 1e-8
near "$(recorded si n_He@0.23:0.11)" '1e16 * (2 + 0.23 + 0.23 * 0.11)' 1e-12
near "$(recorded si Bz@-0.41:-0.17)" '0.1 * (1 + 2 * 0.41 * 0.17 + 0.17)' 1e-12
near "$(recorded si Bx@-0.41:-0.17)" '0.06 * -0.17' 1e-9
near "$(recorded si By@0.23:0.11)" '-0.02 * 0.23' 1e-9

# The current is Σ Z n uz, and line-outs pass through the probes.
current='1.602176634e-19 * 2e16 * 400'
holds si/final.svg 'Jz (A/m²) and magnetic field lines'
near "$(block si/final.dat 'Jz (A/m²)' | awk 'NR == 2 { print $4 }')" "$current * (2 - 0.35 + 0.35 * 0.225)" 1e-4
near "$(block si/along-x.dat 'y = 0.11 m' | awk 'NR == 3 { print $2 }')" "$current * (2 - 0.45 - 0.45 * 0.11)" 1e-9
near "$(block si/along-y.dat 'x = -0.41 m' | awk 'NR == 3 { print $2 }')" "$current * (2 - 0.41 + 0.41 * 0.175)" 1e-9
! grep -q F7F7F7 <(sed '/^plot/q' si/final.gp) || fail "a current of one sign has colours about zero"
! grep -q ux_e si/final.svg si/along-x.svg || fail "a velocity of zero is drawn"

# Az is constant along each field line, but for the chords across cells.
read -r lines spread < <(block si/final.dat contours | awk '
  NF == 0 { fresh = 0; next }
  { Az = $1^2 + 3 * $2^2 }
  !fresh++ { first = Az; ++lines }
  (Az - first)^2 > worst { worst = (Az - first)^2 }
  END { print lines, sqrt(worst) }')
is "$lines" 'v >= 20'
is "$spread" 'v < 0.1^2 / 4 + 1e-4'

# A run with a restart writes what the unbroken run does, pictures included.
vortex=(orszag-tang --grid.cells=22 --grid.cells_y=15 --output.snapshot_every=300
  --output.probes=1000 --output.probes_y=7000)
exits 0 "$APEM" run "${vortex[@]}" --time.end=900 --out whole
[[ ! -s stderr ]] || fail "a sound run wrote to standard error"
holds stdout 'iterations a step'
# The vortex holds an energy of 1e8, so only a share says how well that is kept.
is "$(sed -n 's/^Energy: balanced to within .*, \(.*\) of the energy in flow.*/\1/p' stdout)" 'v < 1e-13'
is "$(summary whole divergence_of_B)" 'v < 1e-15'
is "$(recorded whole divergence_of_B | tail -n 1)" "v == $(summary whole divergence_of_B)"
is "$(recorded whole iterations | tail -n 1)" "v > 0 && v == $(summary whole iterations)"
holds <(sed '/^plot/q' whole/final.gp) F7F7F7
holds whole/history.svg 'x = 1000, y = 7000'
holds whole/history.svg 'iterations a step'
is "$(grep -c '^<img' whole/animation.html)" 'v == 4'
is "$(grep -c '<Time ' whole/snapshots/snapshots.xmf)" 'v == 4'

run half "${vortex[@]}" --time.end=600 --output.checkpoint_steps=1e6
cp -r half damaged
exits 0 "$APEM" run "${vortex[@]}" --time.end=900 --restart half/checkpoint.h5 --out half
for file in final.csv history.csv final.svg along-x.svg along-y.svg history.svg animation.html \
  snapshots/snapshots.xmf; do
  same "whole/$file" "half/$file"
done

# A damaged snapshot costs its own frame, and a shorter run leaves no later one in the index.
echo 'no snapshot' >damaged/snapshots/snapshot_0.h5
exits 0 "$APEM" run "${vortex[@]}" --time.end=900 --restart damaged/checkpoint.h5 --out damaged
holds stderr snapshot_0.h5
holds stderr 'left out of the series'
is "$(grep -c '^<img' damaged/animation.html)" 'v == 3'
run whole "${vortex[@]}" --time.end=300
is "$(grep -c '<Time ' whole/snapshots/snapshots.xmf)" 'v == 2'

# The index of a long series is not written with each snapshot, but is whole at the end.
run many orszag-tang --grid.cells=5 --grid.cells_y=4 --output.snapshot_every=1 --time.end=66
is "$(grep -c '<Time ' many/snapshots/snapshots.xmf)" 'v == 67'

# The electrostatic model has equipotentials. With ρ = 0.1 sin kx sin 2ky, φ = ρ/(5 k² λ²).
exits 0 "$APEM" run orszag-tang --grid.cells=40 --grid.cells_y=56 --time.end=0 --out static \
  --fields.Ez= --model.fields=electrostatic --model.lambda=1000 --output.probes=2000 \
  --output.probes_y=1000 '--species.i.n=1 + 0.1*sin(k*x)*sin(2*k*y)'
holds static/final.svg 'potential and equipotentials'
near "$(recorded static phi@2000:1000)" '0.1 * sin(1.256637)^2 / (5 * 0.6283185^2)' 0.01

# A table's B may lack digits, and is refused by its own name.
table_of_B() { printf '%s\n' x,y,Bx "0,0,$1" "1e4,0,$2" "0,1e4,$1" "1e4,1e4,$2" >B.csv; }
tabulated=(orszag-tang --grid.cells=6 --grid.cells_y=5 --grid.boundary=wall --time.end=0
  --fields.By=0 --initial.table=B.csv)
table_of_B 0.500000 0.500001
run rounded "${tabulated[@]}"
is "$(summary rounded divergence_of_B)" 'v < 1e-18'
table_of_B 0.5 0.51
refused 'initial.table: ∇·B' run "${tabulated[@]}"

# The example in the help is one that runs.
read -ra example < <("$APEM" run --help | sed -n 's/^  apem run blast /blast /p')
run example "${example[@]}" --grid.cells=5 --grid.cells_y=4

run fast orszag-tang --grid.cells=5 --grid.cells_y=4 --time.end=0 \
  '--species.i.uy=abs(x - 7000) + abs(y - 3750) < 1 ? 2e4 : 0'
holds stderr '(2 c at x = 7000, y = 3750, t = 0)'
