#!/usr/bin/env bash
# Check that the portable kernels give this machine's tables and tallies on aarch64, and in the scalar form that MSVC
# compiles. Run it after a build. On Debian it needs gcc-aarch64-linux-gnu and qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
generated=${1:-build/cython/ira/_core}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
headers=$("${PYTHON:-python3}" -c 'import sysconfig; print(sysconfig.get_path("include"))')

# The arithmetic flags are those of setup.py. This machine's Python headers serve, since no Python code is linked.
compile() {
    "${@:2}" -O3 -ffp-contract=off -fno-math-errno -fno-trapping-math -fno-wrapv \
        -D'CYTHON_INLINE=inline __attribute__((always_inline))' -Icsrc -I"$generated" -I"$headers" \
        -ffunction-sections -fdata-sections -Wl,--gc-sections -static tools/cross_driver.c -lm -o "$scratch/$1"
}

compile native cc
"$scratch/native" | tee "$scratch/expected"

compile scalar cc -DIRA_SCALAR_PARTS
"$scratch/scalar" | diff "$scratch/expected" -
echo "The scalar form gives the same."

compile aarch64 aarch64-linux-gnu-gcc
qemu-aarch64 "$scratch/aarch64" | diff "$scratch/expected" -
echo "aarch64 gives the same."
