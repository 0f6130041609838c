#!/usr/bin/env bash
# Fill dist/ with the sdist and a wheel built from it. On Linux, auditwheel puts the OpenMP runtime into the wheel.
# Needs build, and on Linux auditwheel and patchelf, on PATH: `make wheel` sees to that.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# An old list of sources would add its files to the sdist.
rm -rf dist ./*.egg-info/SOURCES.txt
pyproject-build --outdir "$scratch" . >"$scratch/log" 2>&1 || { cat "$scratch/log" >&2; exit 1; }
grep "without OpenMP" "$scratch/log" >&2 || true

mkdir dist
mv "$scratch"/*.tar.gz dist
if [[ $(uname) == Linux ]]; then
    auditwheel repair --wheel-dir dist "$scratch"/*.whl
else
    mv "$scratch"/*.whl dist
fi
ls -l dist
