ctypedef void (*Work)(void *job, Py_ssize_t item) noexcept nogil

cdef int run_items(Work work, void *job, Py_ssize_t count, double nanoseconds, int threads) except -1
