#!/usr/bin/env bash
# An installation works wherever it is moved, and the manual's example builds against it and passes
# the battery. $CMAKE is cmake, $BUILD the build folder and $CXX its compiler.
# shellcheck source=cli/tests/common.sh
source "$(dirname "$0")/common.sh"

exits 0 "$CMAKE" --install "$BUILD" --prefix staged
mv staged 'my prefix'
prefix="$scratch/my prefix"
exits 0 "$prefix/bin/apem" list
holds stdout "are in $prefix/share/apem"
holds stdout 'Studies: stability'
exits 0 "$prefix/bin/apem" run shock

cp -r "$prefix/share/doc/apem/docs/example" .
is "$(wc -l <example/my_scheme.cpp)" 'v < 100'
exits 0 "$CMAKE" -S example -B build -G Ninja -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_BUILD_TYPE=Release
exits 0 "$CMAKE" --build build
exits 0 build/my_scheme
holds stdout '5 of 5 studies passed'
holds out/battery/index.html mine
exits 0 build/my_scheme run incident-wave --scheme.name=mine
is "$(awk -F, 'NR > 1 && $3 > top { top = $3 } END { print top }' out/incident-wave/final.csv)" \
  'v > 0.98 && v < 1.02'

# The battery's studies can fail, and the cache does not hide it: this scheme claims too high an
# order, and breaks Gauss's law.
sed -i 's/\.order = 1/.order = 2/; s/species.charge \* right.n/species.charge * fluid.qx[k]/' \
  example/my_scheme.cpp
exits 0 "$CMAKE" --build build
exits 1 build/my_scheme study declared-order --study.schemes=mine
holds stdout 'observed order: measured'
exits 1 build/my_scheme study gauss-law --study.schemes=mine --sweep.lambda=1 --sweep.control=1
grep -qE 'mine.*measured' stdout || fail "a broken Gauss law passed"
