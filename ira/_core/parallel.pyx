"""The one parallel loop. It answers Ctrl-C, and leaves small jobs serial."""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange


cdef int run_items(Work work, void *job, Py_ssize_t count, double nanoseconds, int threads) except -1:
    """Call work(job, item) without the GIL for each item in range(count). `nanoseconds` is an item's rough cost."""
    cdef Py_ssize_t batch = threads * <Py_ssize_t>min(max(5e7 / nanoseconds, 2.0), 1e7)  # about 50 ms
    cdef int grain = <int>max(1.0, 2e4 / nanoseconds)
    cdef Py_ssize_t start = 0, stop, item
    while start < count:
        stop = min(start + batch, count)
        with nogil:
            if threads == 1 or stop - start == 1 or (stop - start) * nanoseconds < 1e5:
                for item in range(start, stop):
                    work(job, item)
            else:
                for item in prange(start, stop, schedule="dynamic", chunksize=grain, num_threads=threads):
                    work(job, item)
        PyErr_CheckSignals()
        start = stop
    return 0
