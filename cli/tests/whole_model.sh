#!/usr/bin/env bash
# What apem run makes of the keys beyond the paper's model.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

data=$(dirname "$0")/data

exits 0 "$APEM" list
holds stdout 'takes every model'
holds stdout 'takes three components, the electrostatic model'

# A sheath in SI. The electrode is at its given potential, and the electrons obey Boltzmann's law.
sheath=("$data/sheath.ini" --output.probes=0 --output.snapshot_every=1e-7)
exits 0 "$APEM" run "${sheath[@]}" --out sheath
[[ ! -s stderr ]] || fail "a sound run wrote to standard error"
holds stdout 'δ·collision rate = '
holds sheath/summary.json '"Boltzmann electrons"'
same <(sed -n 1p sheath/final.csv) <(echo x,n_Ar,nux_Ar,nuy_Ar,p_Ar,n_e,Ex,Ey,Bz,phi)
near "$(recorded sheath phi@0 | tail -n 1)" -20 1e-12
near "$(final sheath n_e | sed -n 9p)" "1e16 * exp($(final sheath phi | sed -n 9p) / 3)" 1e-9
near "$(recorded sheath mass_e | tail -n 1)" "9.1093837e-31 * 4e-5 * $(final sheath n_e | awk '{ n += $1 } END { print n }')" 1e-5
for picture in final space-time history; do
  holds "sheath/$picture.svg" 'potential (V)'
  holds "sheath/$picture.svg" 'p_Ar (Pa)'
done

# Its restart is bit for bit, history included, and its final.csv starts another run.
run half "${sheath[@]}" --time.end=1e-7 --output.checkpoint_steps=1e6
run half "${sheath[@]}" --restart half/checkpoint.h5
same sheath/final.csv half/final.csv
same sheath/history.csv half/history.csv
refused 'it differs in species.Ar.gas_friction' run "${sheath[@]}" --restart half/checkpoint.h5 --species.Ar.gas_friction=
run again "$data/sheath.ini" --initial.table=sheath/final.csv --time.end=0
near "$(final again p_Ar | sed -n 9p)" "$(final sheath p_Ar | sed -n 9p)" 1e-12

# One override gives three components. The field of a uniform Bx is no picture.
exits 0 "$APEM" run shock-magnetised --grid.cells=50 --fields.Bx=0.5 --species.e.uz=1e-3 --out oblique
same <(sed -n 1p oblique/final.csv) <(echo x,n_e,nux_e,nuy_e,nuz_e,Ex,Ey,Ez,Bx,By,Bz)
holds oblique/final.svg uz_e
! grep -q Bx oblique/final.svg || fail "Bx is drawn"
run fast shock --grid.cells=50 --model.lambda=1 --species.e.ux=0 --species.e.uz=2 --fields.Bx=3 --fields.By=4 --time.step=1e-4
holds stderr 'passes the speed of light'
holds stdout 'δ·ωc = 0.0005'
# With no light there is no such speed, nor a skin depth.
run static shock --grid.cells=50 --model.lambda=1 --species.e.uy=2 --model.fields=electrostatic
! grep -q 'light\|skin' stdout stderr || fail "the electrostatic model speaks of light"

# A box that starts empty is filled by its source.
run filled shock --scheme.name=ap2 --grid.cells=8 --grid.boundary=wall --model.lambda=1 --time.end=2 \
  --species.e.charge=0 --species.e.n=0 --species.e.source=3
near "$(final filled n_e | sed -n 3p)" 6 1e-12

refused 'species.e.pressure: the scheme ap does not take an energy equation. The schemes that take this model are ap-robust, ap2' \
  run shock --species.e.pressure=1
refused 'did you mean species.e.gas_friction?' run shock --species.e.gas_fricton=1
refused "the sources' charges must cancel" run shock --scheme.name=ap2 --species.e.source=1
refused 'needs model.fields = electrostatic' run shock --boundary.left.potential=1
run slip "$data/sheath.ini" --species.Ar.force_x=-9.81 --time.end=0
holds stderr 'species.Ar.force_x: is in newtons'
