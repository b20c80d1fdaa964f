# shellcheck shell=bash
# What every script in ci/ starts with. It leaves the script at the top of the checkout.
set -euo pipefail

caller_folder=$PWD
script=$(realpath -- "$0")
cd "$(dirname "${BASH_SOURCE[0]}")/.."
jobs=${APEM_JOBS:-$(nproc)}

heading() { printf '\n== %s\n' "$*" >&2; }

fail() {
  echo "$0: $*" >&2
  exit 2
}

# Prints the comment at the head of the script.
usage() { sed -n '2,/^# shellcheck/ { /^# shellcheck/d; s/^# \?//p }' "$script"; }

# A path from the command line, made absolute.
from_caller() { (cd "$caller_folder" && realpath --canonicalize-missing -- "$1"); }

# configure PRESET [OPTION...]
configure() { cmake --preset "$@" --log-level=WARNING >/dev/null; }

# build PRESET [TARGET...]
build() {
  heading "Building ($1)"
  configure "$1"
  cmake --build --preset "$1" --parallel "$jobs" ${2:+--target "${@:2}"} >&2
}

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  usage
  exit 0
fi
