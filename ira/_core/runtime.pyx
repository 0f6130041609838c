"""The CPU path and the number of threads."""

import importlib
import os

from cpython.pycapsule cimport PyCapsule_GetPointer

from ira._core.layout cimport Kernels

from ira.errors import InputError


cdef extern from "ira_cpu.h":
    bint ira_cpu_has_avx2()
    bint ira_cpu_has_avx512()

cdef extern from *:
    """
    #ifdef _OPENMP
    #include <omp.h>
    #define IRA_HAS_OPENMP 1
    #else
    #define IRA_HAS_OPENMP 0
    #define omp_get_max_threads() 1
    #endif
    """
    bint IRA_HAS_OPENMP
    bint IRA_X86_PATHS  # set by the build
    int omp_get_max_threads()


def available_paths():
    """The CPU paths that this build and this processor can run, the fastest first."""
    usable = {"avx512": IRA_X86_PATHS and ira_cpu_has_avx512(), "avx2": IRA_X86_PATHS and ira_cpu_has_avx2()}
    return (*[name for name, present in usable.items() if present], "portable")


cdef str path = os.environ.get("IRA_CPU", "").strip().lower() or available_paths()[0]
if path not in available_paths():
    raise InputError(f"IRA_CPU is {path!r}, but this machine runs only {', '.join(available_paths())}")
cdef const Kernels *chosen = <const Kernels *>PyCapsule_GetPointer(
    importlib.import_module(f"ira._core.path_{path}").capsule, "ira.kernels"
)


cdef const Kernels *kernels() noexcept nogil:
    return chosen


def cpu_path():
    """The name of the CPU path in use."""
    return path


def has_openmp():
    """Whether this build can use more than one thread."""
    return IRA_HAS_OPENMP


cdef bint forked = False


def _note_fork():
    global forked
    forked = True


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def _read_quota():
    """The processors that a cgroup quota allows, which OpenMP ignores; 0 without a quota."""
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            words = []
            for name in names:
                with open(f"/sys/fs/cgroup/{name}") as file:
                    words += file.read().split()
            return max(0, -(-int(words[0]) // int(words[1])))
        except (OSError, ValueError, IndexError):
            continue
    return 0


cdef int quota = 0 if "OMP_NUM_THREADS" in os.environ else _read_quota()


def thread_count(requested=None):
    """The threads to use. OpenMP's limit is read at each call, so that threadpoolctl's limits hold."""
    if requested is not None and (
        isinstance(requested, bool) or not hasattr(requested, "__index__") or not 1 <= requested <= 1024
    ):
        raise InputError(f"threads must be a whole number from 1 to 1024, or None, not {requested!r}")
    if forked or not IRA_HAS_OPENMP:  # libgomp hangs in a child forked after a parallel region
        return 1
    if requested is not None:
        return int(requested)
    return min(omp_get_max_threads(), quota) if quota else omp_get_max_threads()
