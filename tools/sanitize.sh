#!/bin/sh
# Build a separate copy with bounds checks, AddressSanitizer and UndefinedBehaviorSanitizer, and run the tests in it
# on each CPU path. Needs Linux and gcc. Arguments go to pytest.
#
#   PYTHON  an interpreter that has the dev extra; by default python3
#   PATHS   the CPU paths; by default all that this machine runs
#   COPY    where the copy is built; by default build/sanitize
#   JOBS    how many files are compiled at once; by default one for each core
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
python=$("${PYTHON:-python3}" -c 'import sys; print(sys.executable)')
copy=${COPY:-$root/build/sanitize}
flags="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"

# tar keeps the files' times, so a second run compiles only what has changed.
mkdir -p "$copy"
(cd "$root" && tar -c --exclude='*.so' --exclude=__pycache__ --exclude=./build --exclude=./dist --exclude='./.?*' .) |
    tar -x -C "$copy"
cd "$copy"
# These flags must follow those of setup.py, which CFLAGS would not. Forced inlining makes the build very slow.
cat >sanitizing-gcc <<END
#!/bin/sh
exec gcc "\$@" -O1 -g1 -UCYTHON_INLINE -DCYTHON_INLINE=inline $flags
END
chmod +x sanitizing-gcc
CC=$PWD/sanitizing-gcc IRA_CHECKED=1 "$python" setup.py --quiet build_ext --inplace --parallel "${JOBS:-$(nproc)}"

# Python itself is not instrumented, so the runtime is preloaded; with it libstdc++, for packages that throw.
preload="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export PYTHONPATH="$PWD"
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1

paths=${PATHS:-$(LD_PRELOAD=$preload "$python" -c 'from ira._core.runtime import *; print(*available_paths())')}
status=0
for path in $paths; do
    echo "CPU path: $path"
    # A report ends the process, so pytest must not hold back the C library's output.
    IRA_CPU=$path LD_PRELOAD=$preload "$python" -m pytest --capture=sys "$@" || status=1
done
exit $status
