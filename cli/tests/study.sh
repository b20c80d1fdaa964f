#!/usr/bin/env bash
# What apem study prints and writes, and its profiles, overrides and cache.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

cat >mine.ini <<'INI'
[study]
kind = gauss
method = gauss-law
title = Charge & <current>; a test
schemes = classical, ap

[case]
name = shock
grid.cells = 1000

[sweep]
lambda = 1
control = 1

[expect]
residual = 1e-11
reason = Round-off.

[full]
study.title = The full profile
INI

exits 0 "$APEM" study mine.ini --no-cache
holds stdout 'pass  mine'
holds stdout out/study/index.html
holds out/study/index.html 'Charge &amp; &lt;current&gt;; a test'
holds out/study/index.html 'study mine.ini --no-cache'
holds out/study/junit.xml '<testsuite'
holds out/study/results.json '"kind": "gauss"'
[[ ! -e cache ]] || fail "--no-cache wrote a cache"

exits 0 "$APEM" study mine.ini --profile full --jobs 2 --out cached
holds cached/index.html 'The full profile'
[[ -n $(ls cache) ]] || fail "APEM_CACHE was not used"
APEM_CACHE='' XDG_CACHE_HOME=$PWD/user exits 0 "$APEM" study mine.ini
[[ -n $(ls user/apem) ]] || fail "the user's cache folder was not used"

exits 1 "$APEM" study mine.ini --expect.residual=1e-30
holds stdout 'FAIL  mine'
grep -qE 'measured [0-9].*expected at most 1e-30' stdout || fail "the failed check is not shown"
holds "$(sed -n 's/^ *see //p' stdout | head -n 1)" '</svg>'

known=(--expect.residual=1e-30 --known.leak.checks=largest --known.leak.reason=Round-off.)
exits 0 "$APEM" study mine.ini "${known[@]}" --known.leak.worst=1e-11
holds stdout 'with 2 known defects'
holds out/study/results.json '"status": "known"'
exits 1 "$APEM" study mine.ini "${known[@]}" --known.leak.worst=1e-20
holds stdout 'has got worse'

# A bad study leaves the last report alone, and among others it does not cost them theirs.
sed 's/^lambda/lamda/' mine.ini >typo.ini
refused 'did you mean sweep.lambda?' study typo.ini --out cached
holds cached/index.html 'The full profile'
exits 2 "$APEM" study typo.ini mine.ini
holds stdout '1 of 2 studies passed'
refused 'two studies are named mine' study mine.ini ./mine.ini

# Studies that go two at a time, around one that goes alone, report what they do in turn.
sed 's/^kind = .*/kind = timing/' mine.ini >alone.ini
sed 's/^grid.cells = .*/grid.cells = 3000/' mine.ini >slow.ini
cp mine.ini last.ini
several=(study slow.ini typo.ini mine.ini alone.ini last.ini --out several)
verdicts() { cat stdout stderr && grep -v '"command"' several/results.json; }
touch no-folder
APEM_CACHE=no-folder/cache exits 2 "$APEM" "${several[@]}" --jobs 1
verdicts >in-turn
APEM_CACHE=no-folder/cache OMP_NUM_THREADS=2 exits 2 "$APEM" "${several[@]}"
holds stdout '4 of 5 studies passed'
is "$(grep -c 'cannot write to the cache' stderr)" 'v == 1'
same in-turn <(verdicts)

# Plain srun starts processes that cannot be joined, unless each is meant to work alone.
export SLURM_STEP_NUM_TASKS=4
refused 'started 4 processes (says SLURM_STEP_NUM_TASKS)' study mine.ini
APEM_ALONE=1 exits 0 "$APEM" study mine.ini
SLURM_PTY_PORT=1 exits 0 "$APEM" study mine.ini
OMPI_COMM_WORLD_SIZE=1 exits 0 "$APEM" study mine.ini
