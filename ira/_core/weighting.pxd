"""The inner loop of the exact engine: sums over tables, weighted by their probabilities."""

from ira._core.lanes cimport Reals, r_add, r_all, r_keep_le, r_load, r_mul, r_sub, r_sum
from ira._core.layout cimport COVERED, DEFINED, ERROR, SQUARED_ERROR, SUM_COUNT, Strip


cdef inline void weigh_strip(
    const Strip *strip, const double *across, const double *values, Py_ssize_t plane, Reals aim, bint gaps, Reals *sums
) noexcept nogil:
    """Sum down a strip. Only one with `gaps` may have an undefined estimate."""
    cdef Reals weight, error, term
    cdef int b
    sums[DEFINED] = r_all(0.0 if gaps else strip.mass)
    sums[ERROR] = sums[SQUARED_ERROR] = sums[COVERED] = r_all(0.0)
    values += strip.offset
    for b in range(strip.first, strip.last):
        weight, error = r_all(across[b]), r_sub(r_load(values), aim)
        if gaps:
            weight, error = r_keep_le(error, error, weight), r_keep_le(error, error, error)
            sums[DEFINED] = r_add(sums[DEFINED], weight)
        term = r_mul(weight, error)
        sums[ERROR] = r_add(sums[ERROR], term)
        sums[SQUARED_ERROR] = r_add(sums[SQUARED_ERROR], r_mul(term, error))
        weight = r_keep_le(aim, r_load(values + 2 * plane), r_keep_le(r_load(values + plane), aim, weight))
        sums[COVERED] = r_add(sums[COVERED], weight)
        values += 8


cdef inline void weigh_strips(
    const Strip *strips, int count, const double *along, const double *across, const double *values, Py_ssize_t plane,
    const unsigned char *gaps, double target, double *sums
) noexcept nogil:
    """Add strips of tables to one statistic's sums. The lower and upper limits follow the estimates, `plane` apart."""
    cdef Reals totals[SUM_COUNT]
    cdef Reals part[SUM_COUNT]
    cdef Reals weights
    cdef int i, j
    for j in range(SUM_COUNT):
        totals[j] = r_all(0.0)
    for i in range(count):
        if gaps[strips[i].vector]:
            weigh_strip(&strips[i], across, values, plane, r_all(target), True, part)
        else:
            weigh_strip(&strips[i], across, values, plane, r_all(target), False, part)
        weights = r_mul(r_all(strips[i].scale), r_load(along + 8 * strips[i].vector))
        for j in range(SUM_COUNT):
            totals[j] = r_add(totals[j], r_mul(weights, part[j]))
    for j in range(SUM_COUNT):
        sums[j] += r_sum(totals[j])
