#!/usr/bin/env bash
# However a run is stopped, its restart ends bit for bit where the unbroken run does.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

# An incident wave, and a step that the solution sets. The snapshot shows that the run is under way.
problem=(shock-magnetised --grid.cells=100 --model.lambda=0.1 --scheme.name=ap2
  '--fields.incident_Ey=0.1*sin(300*t)' --output.snapshot_times=0.01 --output.probes=0.05)

# stop DIR FILE SIGNAL STATUS OPTION... signals a run with no end in sight once it has written FILE.
# Until then its folder is closed to others.
stop() {
  "$APEM" run "${problem[@]}" --no-pictures --out "$1" --time.end=1e4 "${@:5}" 2>stopped &
  running=$!
  until compgen -G "$1/$2" >/dev/null; do
    kill -0 "$running" || fail "the run ended by itself"
    sleep 0.01
  done
  refused "another apem is writing to $1" run "${problem[@]}" --no-pictures --out "$1" --time.end=0.02
  refused "another apem is writing to $1" study gauss-law --out "$1/"
  local status=0
  kill "-$3" "$running"
  wait "$running" || status=$?
  running=
  ((status == $4)) || fail "SIG$3 gave status $status"
}

# Restarts DIR to an end a little past its checkpoint, and compares it with one run to that end.
finish() {
  refused 'past time.end' run "${problem[@]}" --restart "$1/checkpoint.h5" --time.end=0 \
    --output.snapshot_times=
  local end
  end="0.05 + $(sed 's/.*is at t = \([^,]*\),.*/\1/' stderr)"
  run "$1" "${problem[@]}" --time.end="$end" --restart "$1/checkpoint.h5"
  run whole "${problem[@]}" --time.end="$end"
  same whole/final.csv "$1/final.csv"
  same whole/history.csv "$1/history.csv"
  same <(grep -v cpu_seconds whole/summary.json) <(grep -v cpu_seconds "$1/summary.json")
}

stop killed checkpoint.h5 KILL 137 --output.checkpoint_steps=1
finish killed
stop interrupted 'snapshots/*.h5' INT 130
holds stopped '--restart interrupted/checkpoint.h5'
is "$(recorded interrupted time | tail -n 1)" 'v >= 0.01'
finish interrupted
stop terminated 'snapshots/*.h5' TERM 143
finish terminated

# A changed cadence is honoured, and a finished run can be taken further.
run short "${problem[@]}" --time.end=0.01 --output.checkpoint_steps=1000
run long "${problem[@]}" --time.end=0.03 --output.snapshot_times='0.01, 0.02'
cp short/checkpoint.h5 kept.h5
run short "${problem[@]}" --time.end=0.03 --output.snapshot_times='0.01, 0.02' --restart kept.h5
same long/final.csv short/final.csv
same <(ls long/snapshots) <(ls short/snapshots)
same kept.h5 short/checkpoint.h5

# The history is in the checkpoint: it goes to any folder, and replaces rows that came later.
further=("${problem[@]}" --time.end=0.03 --output.snapshot_times='0.01, 0.02' --restart kept.h5)
same long/history.csv short/history.csv
run elsewhere "${further[@]}"
same long/history.csv elsewhere/history.csv
run elsewhere "${further[@]}" --time.end=0.02
same elsewhere/history.csv <(awk -F, 'NR == 1 || $1 <= 0.02' long/history.csv)

# A new probe has no past, and a dropped one keeps its own.
run moved "${further[@]}" --output.probes=-0.1
run both "${problem[@]}" --time.end=0.03 --output.snapshot_times='0.01, 0.02' --output.probes='0.05, -0.1'
only() { paste <(recorded both time) <(recorded both "$1") | awk "{ print (\$1 $2) ? \$2 : \"nan\" }"; }
same <(recorded moved Ey@-0.1) <(only Ey@-0.1 '> 0.01')
same <(recorded moved Ey@0.05) <(only Ey@0.05 '<= 0.01')
same <(recorded moved dissipated) <(recorded both dissipated)

# Thinning does not see a restart, and an end that is a regular time but for rounding is one.
thin=(vacuum-pulse --grid.cells=4 --time.step=1/9000 --output.snapshot_every=1/3)
run thin "${thin[@]}" --time.end=2/3 --output.checkpoint_steps=1e6
run thin "${thin[@]}" --restart thin/checkpoint.h5
run unbroken "${thin[@]}"
same <(recorded thin steps) <(seq 0 4 9000)
same <(ls thin/snapshots) <(ls unbroken/snapshots)

# A write that fails half way, as on a full disk, leaves the last checkpoint and nothing else.
(
  ulimit -f 4
  refused 'cannot write short/checkpoint.h5' run "${problem[@]}" --out short --time.end=0.03 \
    --restart kept.h5 --output.checkpoint_steps=1 --output.snapshot_times= --no-pictures
)
same kept.h5 short/checkpoint.h5
[[ -z $(find short -name '.*' -o -name '*.new') ]] || fail "a partial file was left"

head -c 5000 kept.h5 >cut.h5
refused 'cut.h5: is truncated' run "${problem[@]}" --time.end=0.03 --restart cut.h5
refused 'kept.h5: is from another case: grid.cells is 100 there and 50 here' \
  run "${problem[@]}" --time.end=0.03 --restart kept.h5 --grid.cells=50
