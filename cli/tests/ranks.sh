#!/usr/bin/env bash
# Two ranks write one report, with the numbers of one process. $MPIRUN is Open MPI's launcher.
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
