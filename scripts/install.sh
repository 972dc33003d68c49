#!/bin/sh
# Installs Statuary into .venv, with what Debian or Ubuntu lacks: install.sh [PIP_TARGET [DEBIAN_PACKAGE...]]
set -eu
cd "$(dirname "$0")/.."
target=${1:-.}
[ $# -eq 0 ] || shift

missing=
python3 -c "import ensurepip, venv" 2>/dev/null || missing="python3 python3-venv"
for package in "$@"; do
  dpkg -s "$package" 2>/dev/null | grep -q "^Status: install ok installed" || missing="$missing $package"
done
if [ -n "$missing" ]; then
  if ! command -v apt-get >/dev/null; then
    echo "Install these with your system's package manager, and run this again: $missing" >&2
    exit 2
  fi
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends ca-certificates $missing
fi

[ -x .venv/bin/pip ] || python3 -m venv .venv
.venv/bin/pip install --quiet --disable-pip-version-check -e "$target"
