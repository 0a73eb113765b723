# shellcheck shell=bash
# Sourced by the scripts beside it.

CARGO_FOLDER=${CARGO_HOME:-$HOME/.cargo}
TOOLS=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)/.tools
PATH="$TOOLS/bin:$TOOLS/node/bin:$CARGO_FOLDER/bin:$PATH"
# Trunk rejects the conventional NO_COLOR=1.
[[ -z ${NO_COLOR:-} ]] || export NO_COLOR=true

# RUSTFLAGS would replace the flags of .cargo/config.toml. Under these names, Cargo adds to them.
if [[ -n ${RUSTFLAGS+set} ]]; then
  export CARGO_BUILD_RUSTFLAGS=$RUSTFLAGS CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=$RUSTFLAGS
  unset RUSTFLAGS
fi

has() { command -v "$1" >/dev/null; }

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# On a terminal, it asks before the first use of sudo, and fails if the answer is no.
as_root() {
  if ((EUID == 0)); then
    "$@"
    return
  fi
  has sudo || return 1
  if [[ -t 0 && -z ${may_use_sudo:-} ]]; then
    read -r -p "That needs sudo. Go on? [y/N] " may_use_sudo || true
    may_use_sudo=${may_use_sudo:-no}
  fi
  [[ ${may_use_sudo:-yes} == [yY]* ]] && sudo "$@"
}

# Installs those of the packages that the system lacks. One that only stands in for a snap is refused.
apt_install() {
  has apt-get || return 1
  local package record missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "Installing with apt: ${missing[*]}"
  as_root apt-get update || return 1
  for package in "${missing[@]}"; do
    record=$(apt-cache show "$package" 2>/dev/null) || return 1
    [[ -n $record && $record != *Depends:*snapd* ]] || return 1
  done
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
}

# For packages that have no other source.
require_packages() {
  apt_install "$@" || fail "install these with your package manager, then run this again: $*"
}

# Compiles the page and its workers, and meanwhile installs the tools that Trunk's build needs
# after that. As two ends of a pipe, both stop on Ctrl-C. Trunk repeats any error of the compiler.
prepare_page() {
  scripts/setup rust
  scripts/setup page >&2 </dev/null | {
    cargo build --target wasm32-unknown-unknown --profile serve --no-default-features --features web || true
  }
}
