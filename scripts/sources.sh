# shellcheck shell=bash
# Where scripts/setup gets a program from, and how it tells that the one on the PATH will do.

# The first number with a dot in what a program says of its version; nothing if it does not run.
version_of() {
  local words
  words=$("$@" --version 2>/dev/null) && [[ $words =~ [0-9]+(\.[0-9]+)+ ]] && echo "${BASH_REMATCH[0]}"
}

# is_at_least VERSION PROGRAM
is_at_least() {
  local found
  found=$(version_of "${@:2}") && [[ $(printf '%s\n' "$1" "$found" | sort -V | sed -n 1p) == "$1" ]]
}

# provide TEST SOURCE...: tries the sources in turn, until the test passes.
provide() {
  local source
  for source in "${@:2}"; do
    "$1" && return
    "$source" || true
    hash -r
  done
  "$1"
}

# This machine, as Rust names its targets.
host() {
  local processor
  processor=$(uname -m)
  case $(uname -s) in
  Linux) echo "${processor}-unknown-linux-$1" ;;
  Darwin) echo "${processor/arm64/aarch64}-apple-darwin" ;;
  *) return 1 ;;
  esac
}

fetch() { curl --proto '=https' --tlsv1.2 --connect-timeout 10 --fail --location --silent --show-error "$@"; }

# unpack URL CHECKSUMS FOLDER: unpacks an archive, if its SHA-256 is among those published at CHECKSUMS.
unpack() {
  local archive published digest
  archive=$(mktemp "$SCRATCH/archive.XXXXXX")
  say "Downloading $1"
  published=$(fetch "$2") && fetch --output "$archive" "$1" || return 1
  if has sha256sum; then digest=$(sha256sum <"$archive"); else digest=$(shasum -a 256 <"$archive"); fi
  if [[ -z $digest || $published != *"${digest%% *}"* ]]; then
    say "The download does not match its checksum, and is not used"
    return 1
  fi
  mkdir -p "$3" && tar -xzf "$archive" -C "$3"
}

# from_conda_forge PACKAGE FOLDER
from_conda_forge() {
  local manager
  for manager in micromamba mamba conda; do
    has "$manager" || continue
    say "Installing $1 from conda-forge with $manager"
    rm -rf "$2"
    "$manager" create --yes --quiet --prefix "$2" --override-channels --channel conda-forge "$1" >/dev/null
    return
  done
  return 1
}

# adopt NAME FOLDER DESTINATION: copies the program of that name from anywhere in the folder.
adopt() {
  local program
  program=$(find "$2" -type f -name "$1" | sed -n 1p)
  version_of "$program" >/dev/null && mkdir -p "$3" && install "$program" "$3/$1"
}

# Without optimisation the tools compile in half the time, and run fast enough.
compile() {
  say "Compiling $1, since no prebuilt one could be had"
  CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --debug --force --no-default-features "$@"
}
