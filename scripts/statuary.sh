#!/bin/sh
# Runs Statuary, and installs it first if that has not been done.
set -eu
top=$(dirname "$0")/..
[ -x "$top/.venv/bin/statuary" ] || sh "$top/scripts/install.sh" >&2
exec "$top/.venv/bin/statuary" "$@"
