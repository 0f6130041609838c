#!/usr/bin/env bash
# Install a wheel or a git+file:// address in a new environment outside the checkout, and run check_install.py there.
# Further arguments go to pip: tools/clean_install.sh dist/*.whl numpy==1.26.0
set -euo pipefail
tools=$(cd "$(dirname "$0")" && pwd)
source=${1:?give a wheel or a git+file:// address}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH
"${PYTHON:-python3}" -m venv "$scratch/env"
bin=$scratch/env/bin

install=("$bin/python" -m pip install --quiet --disable-pip-version-check --no-compile)
if [[ $source == *.whl ]]; then
    PATH=$bin "${install[@]}" --only-binary :all: "$@"
else
    "${install[@]}" "$@"
fi
PATH=$bin "$bin/python" "$tools/check_install.py"
