#!/usr/bin/env bash
# Two ranks write one report, with the numbers of one process. $MPIRUN and $MPICC are Open MPI's.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_btl_vader_single_copy_mechanism=none
two_ranks=("$MPIRUN" --oversubscribe --bind-to none -n 2 "$APEM")
subset=(report --only 'gkeyll-first-order,declared-stability' --no-cache)

exits 0 "$APEM" "${subset[@]}" --out one
exits 0 "${two_ranks[@]}" "${subset[@]}" --out two
is "$(grep -c '2 of 2 studies passed' stdout)" 'v == 1'
same <(grep -v '"command"' one/results.json) <(grep -v '"command"' two/results.json)
diff -r one/figures two/figures || fail "the figures differ"

exits 2 "${two_ranks[@]}" report --only absent
is "$(grep -c 'no study has' stderr)" 'v == 1'

# An outside program that uses MPI starts as a job of its own, with the user's settings.
cat >child.c <<'C'
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
int main(int argc, char** argv) {
  int size = 0, cells = atoi(argv[1]);
  MPI_Init(&argc, &argv);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  FILE* table = fopen(argv[2], "w");
  for (int i = 0; i <= cells; ++i) fprintf(table, "%.17g %.17g\n", 1.0 * i / cells, 1 + 1.0 / cells);
  return fclose(table) || MPI_Finalize() || size != 1 || !getenv("OMPI_MCA_btl");
}
C
exits 0 "$MPICC" child.c -o child
cat >child.ini <<'INI'
[study]
kind = convergence
method = program-refinement
[program]
command = ./child {cells} {output}
time_limit = 60
[sweep]
cells = 10, 20, 40
[expect]
order = 1
INI
exits 0 "${two_ranks[@]}" study child.ini

# Under another MPI's launcher, this one finds itself alone.
PMI_SIZE=2 PMI_RANK=1 refused 'started 2 processes (says PMI_SIZE)' "${subset[@]}" --out foreign
[[ ! -e foreign ]] || fail "a process that could not join its launcher ran the report"
