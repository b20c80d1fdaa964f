#!/usr/bin/env bash
# What apem stability prints, and the warning of apem run.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

# first KEY prints the first value of that key in the JSON on standard output.
first() { grep -o "\"$1\":[^,}]*" stdout | sed -n '1s/.*://p'; }

model=(--h 0.01 --gamma 0.5)
exits 0 "$APEM" stability --scheme 001 --lambda 1 "${model[@]}" --dt 1e-3 --xi 100 --json
holds stdout '{"P":{"roots":[['
holds stdout '"Q":{"roots":[['
is "$(first growth)" 'v > -2.083233e-6 && v < -2.083232e-6'
exits 0 "$APEM" stability --scheme ap --lambda 0 "${model[@]}" --json
is "$(first max_stable_dt)" 'v > 4.0528e-3 && v < 4.0530e-3'
exits 0 "$APEM" stability --scheme classical --lambda 0 "${model[@]}"
holds stdout 'No step is stable'

exits 0 "$APEM" stability shock --model.lambda=1 --species.e.ux=5 --json
holds stdout '"stable":false'
is "$(first max_stable_cfl)" 'v > 0.199 && v < 0.202'
exits 0 "$APEM" stability shock --model.lambda=1 --species.e.ux=5 --scheme.name=ap-robust --at 0
holds stdout 'Stable:'

refused 'needs a CASE' stability
refused 'give a case' stability --scheme ap2 --lambda 1 "${model[@]}"
refused 'lambda is -1' stability --scheme ap --lambda -1 "${model[@]}"
refused 'go together' stability --scheme ap --lambda 1 "${model[@]}" --dt 1e-3
refused 'outside the grid' stability shock --at 5
refused '--scheme.name=ap' stability shock --scheme ap

exits 0 "$APEM" stability shock --species.e.ux=5 --species.e.n=2
holds stdout 'cancels the net current, jx = -10 and jy = 0'
exits 0 "$APEM" stability shock --species.e.ux=5 --species.e.n=2 --json
holds stdout '"cancelled_current":[-10.0,0.0]'
exits 0 "$APEM" stability shock --species.e.ux=0
! grep -q 'net current' stdout || fail "a plasma at rest has no current to cancel"

plasma=(--plasma two-fluid --lambda 1e-4 --h 0.01 --mass-ratio 1/100)
exits 0 "$APEM" stability "${plasma[@]}" --scheme ap --json
is "$(first max_stable_cfl)" 'v > 0.82 && v < 1.01'
exits 0 "$APEM" stability "${plasma[@]}" --scheme ap --cfl 1.2
holds stdout 'Unstable:'
refused 'does not take an energy equation' stability "${plasma[@]}" --scheme ap --energy
refused 'not both' stability "${plasma[@]}" --cfl 1 --dt 1
refused 'hot-cold' stability --plasma warm --lambda 1 --h 1
refused 'needs --plasma' stability --scheme ap --lambda 1 "${model[@]}" --B 1
refused 'set its keys' stability shock --energy

run fast rarefaction --time.end=1e-5
holds stderr 'past its linear stability limit'
run slow shock
[[ ! -s stderr ]] || fail "a stable case drew a warning"

weibel=$BUILD/share/apem/studies/verification/cases/weibel-default-step.ini
run long "$weibel"
holds stderr 'grows at the rate 3.98e+09'
run short "$weibel" --time.step=0.5/wp
! grep -qE 'growth|stability' stderr || fail "the accurate run drew a warning"
