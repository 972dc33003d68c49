#!/bin/sh
# Installs all that the tests need, and runs them. Any arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
sh scripts/install.sh ".[test]" libreoffice-calc libreoffice-writer python3-uno chromium chromium-driver
PATH="$PWD/.venv/bin:$PATH" exec pytest -n auto "$@"
