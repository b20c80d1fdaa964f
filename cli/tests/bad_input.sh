#!/usr/bin/env bash
# Bad input exits with 2, names its cause and writes nothing.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

refused 'Usage: apem COMMAND'
refused 'the commands are run, verify, study' walk
refused 'run needs CASE' run
refused 'unexpected "extra"' run shock extra
refused 'run takes --help, --out' run shock --ou x
refused '--out needs a value' run shock --out --no-pictures
refused '--out is given twice' run shock --out a --out b
refused '--grid.cells needs a value' run shock --grid.cells
refused absent.ini run absent.ini

refused 'grid.cels: unknown key; did you mean grid.cells?' run shock --grid.cels=10
refused 'constants.speed: no value uses' run shock --constants.speed=1
refused 'time.stp: is not set' run shock --time.stp=
refused 'species.e.n: cannot read "1 +"' run shock '--species.e.n=1 +'
refused 'decimal point' run shock --time.cfl=0,5
refused 'density is negative' run shock --species.e.n=x
refused 'species.e.mass: must be positive' run shock --species.e.mass=-1
refused 'grid.cells: must be at least 1' run shock --grid.cells=0
refused 'model.lambda: "nan" is not a finite number' run shock --model.lambda=nan
refused 'species.e.ux: "sqrt(x)" is not finite' run shock '--species.e.ux=sqrt(x)'
refused 'cannot take λ = 0' run shock --model.lambda=0 --scheme.name=classical
refused 'net charge' run shock --grid.boundary=periodic --model.background=2
refused 'ap-robust' run shock --scheme.name=best
refused 'run.max_memory_gb' run shock --grid.cells=1e12
refused 'run.max_steps: the run would take about' run shock --time.end=1e9
refused 'absent.csv: cannot be read' run shock --initial.table=absent.csv
for command in 'run shock' report; do
  read -ra words <<<"$command"
  exits 2 env PATH=/nowhere "$APEM" "${words[@]}"
  holds stderr gnuplot
done

# A folder under a file is unwritable even for root.
touch file
refused 'cannot write to the folder file/x' run shock --out file/x
refused 'cannot write to the folder file/x' report --out file/x

refused 'no such file or shipped study' study absent
refused 'did you mean full?' report --profile ful
refused '--jobs must be from 1' report --jobs 0
refused 'no study has the name or kind absent' report --only absent
refused 'ap-robust' battery best
printf '[study]\nmethod = guess\n' >mine.ini
refused 'mine.ini: study.method: "guess" is not one of' study mine.ini
refused 'did you mean study.title?' study mine.ini --study.titel=x
printf '[full]\ncells = 1\n' >>mine.ini
refused 'written section.key' study mine.ini

[[ ! -e out ]] || fail "a refused command left output"
