"""The inner loop of the exact engine: sums over tables, weighted by their probabilities."""

from ira._core.lanes cimport Reals, r_add, r_all, r_keep_le, r_load, r_mul, r_sub, r_sum
from ira._core.layout cimport COVERED, DEFINED, ERROR, SQUARED_ERROR, Row


cdef inline void weigh_rows(
    const Row *rows, int count, const double *weights, const double *estimates, Py_ssize_t plane, double target,
    double *sums
) noexcept nogil:
    """Add rows of tables to one statistic's sums. The lower and upper limits follow the estimates, `plane` apart."""
    cdef Reals defined = r_all(0.0), total = defined, squares = defined, covered = defined, aim = r_all(target)
    cdef Reals scale, weight, error, term
    cdef const double *value
    cdef int row, vector
    for row in range(count):
        scale = r_all(rows[row].weight)
        for vector in range(rows[row].first, rows[row].last):
            value = estimates + (rows[row].offset + 8 * vector)
            error = r_sub(r_load(value), aim)
            weight = r_keep_le(error, error, r_mul(scale, r_load(weights + 8 * vector)))
            error = r_keep_le(error, error, error)
            term = r_mul(weight, error)
            defined = r_add(defined, weight)
            total = r_add(total, term)
            squares = r_add(squares, r_mul(term, error))
            weight = r_keep_le(r_load(value + plane), aim, weight)
            covered = r_add(covered, r_keep_le(aim, r_load(value + 2 * plane), weight))
    sums[DEFINED] += r_sum(defined)
    sums[ERROR] += r_sum(total)
    sums[SQUARED_ERROR] += r_sum(squares)
    sums[COVERED] += r_sum(covered)
