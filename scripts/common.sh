# shellcheck shell=bash
# Sourced by the scripts beside it.

CARGO_FOLDER=${CARGO_HOME:-$HOME/.cargo}
PATH="$PATH:$CARGO_FOLDER/bin"
# Trunk rejects the conventional NO_COLOR=1.
[[ -z ${NO_COLOR:-} ]] || export NO_COLOR=true

has() { command -v "$1" >/dev/null; }

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

apt_install() {
  has apt-get || fail "install these with your package manager, then run this again: $*"
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "Installing with apt: ${missing[*]}"
  as_root apt-get update
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
}
