"""Cohen's kappa of many tables from Cython, without the GIL."""

from libc.stdint cimport int64_t

from ira.capi cimport cohen_kappa


def mean_kappa(const int64_t[:, :, :] tables not None):
    cdef double total = 0.0
    cdef Py_ssize_t i
    with nogil:
        for i in range(tables.shape[0]):
            total += cohen_kappa(tables[i, 0, 0], tables[i, 0, 1], tables[i, 1, 0], tables[i, 1, 1])
    return total / tables.shape[0]
