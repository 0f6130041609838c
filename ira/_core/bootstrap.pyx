"""Percentile and BCa limits from resampled values, and the bootstrap of 2×2 tables."""

from libc.math cimport NAN, isfinite, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free, malloc

from ira._core.chosen cimport Chosen, choose
from ira._core.formulas cimport fit_statistic
from ira._core.gaussian cimport normal_quantile, upper_tail
from ira._core.layout cimport BLOCK, GROUP, MULTINOMIAL, Generator, Sampler, Summaries, Tables
from ira._core.parallel cimport run_items
from ira._core.runtime cimport kernels
from ira._core.sampler cimport prepare

import numpy as np


cdef double acceleration(const double *influences, const double *weights, Py_ssize_t count) noexcept nogil:
    """Efron's, from the influence of each kind of unit and the number of such units."""
    cdef double units = 0.0, mean = 0.0, squares = 0.0, cubes = 0.0, x
    cdef Py_ssize_t i
    for i in range(count):
        if weights[i] > 0.0 and isfinite(influences[i]):
            units += weights[i]
            mean += weights[i] * influences[i]
    mean /= max(units, 1.0)
    for i in range(count):
        if weights[i] > 0.0 and isfinite(influences[i]):
            x = influences[i] - mean
            squares += weights[i] * x * x
            cubes += weights[i] * x * x * x
    return cubes / (6.0 * squares * sqrt(squares)) if squares > 1e-200 else 0.0


cdef inline Py_ssize_t split(double *values, Py_ssize_t count, double pivot, bint with_ties) noexcept nogil:
    """Move the values under the pivot to the front, without a branch, and count them."""
    cdef Py_ssize_t i, front = 0
    cdef double x
    for i in range(count):
        x = values[i]
        values[i], values[front] = values[front], x
        front += x <= pivot if with_ties else x < pivot
    return front


cdef double quantile(double *values, Py_ssize_t count, double level) noexcept nogil:
    """Linear between the two nearest values, which Hoare's selection finds."""
    if not 0.0 <= level <= 1.0:
        return NAN
    cdef double place = level * (count - 1), pivot, a, b, c, above
    cdef Py_ssize_t rank = min(<Py_ssize_t>place, count - 2), start = 0, stop = count, cut, i
    while True:
        a, b, c = values[start], values[(start + stop) >> 1], values[stop - 1]
        pivot = max(min(a, b), min(max(a, b), c))
        cut = start + split(values + start, stop - start, pivot, False)
        if rank < cut:
            stop = cut
        elif cut > start:
            start = cut
        else:  # the pivot is the least value
            start += split(values + start, stop - start, pivot, True)
            if rank < start:
                break
    above = values[rank + 1]
    for i in range(rank + 2, min(stop, count) if rank + 1 < stop else count):
        above = min(above, values[i])
    return pivot + (above - pivot) * (place - rank) if place < count - 1 else above


cdef void resampled_limits(
    double estimate, double *draws, Py_ssize_t count, double confidence, const double *skew, double *out
) noexcept nogil:
    """The percentile interval of some draws, which it reorders; or, given the acceleration `skew`, the BCa interval."""
    cdef Py_ssize_t i, kept = 0, below = 0
    cdef double mean = 0.0, squares = 0.0, bias, z
    cdef double[2] levels = [(1.0 - confidence) / 2.0, (1.0 + confidence) / 2.0]
    for i in range(count):
        draws[kept] = draws[i]
        kept += draws[i] == draws[i]
    out[SE], out[LOW], out[HIGH], out[LEFT_OUT] = NAN, NAN, NAN, 1.0 - <double>kept / count
    if kept < 2 or estimate != estimate:
        return
    for i in range(kept):
        mean += draws[i] - estimate
        # Ties count half: on small tables many resamples equal the estimate.
        below += (draws[i] < estimate - 1e-12) + (draws[i] < estimate + 1e-12)
    mean = estimate + mean / kept
    for i in range(kept):
        squares += (draws[i] - mean) * (draws[i] - mean)
    if skew != NULL:
        bias = normal_quantile(min(max(0.5 * below, 0.5), kept - 0.5) / kept)
        for i in range(2):
            z = bias + normal_quantile(levels[i])
            levels[i] = upper_tail(-bias - z / max(1.0 - skew[0] * z, 1e-12))
    out[SE] = sqrt(squares / (kept - 1))
    out[LOW], out[HIGH] = quantile(draws, kept, levels[0]), quantile(draws, kept, levels[1])


def skewness(const double[::1] influences not None, const double[::1] weights not None):
    """Efron's acceleration."""
    return acceleration(&influences[0], &weights[0], weights.shape[0])


def limits(double estimate, draws, double confidence, skew):
    """The standard error, the limits, and the share of the draws that are undefined."""
    cdef double[::1] own = np.array(draws, dtype=np.float64)
    cdef double[RESAMPLED_FIELDS] out
    cdef double given = 0.0 if skew is None else skew
    resampled_limits(estimate, &own[0], own.shape[0], confidence, NULL if skew is None else &given, out)
    return out


cdef struct Job:
    const double *tables
    const uint64_t *keys
    Chosen chosen
    bint bca
    double confidence, correction
    Py_ssize_t resamples
    double *out
    bint failed


cdef double jackknife(int statistic, const double *table, double correction) noexcept nogil:
    """The acceleration, from the estimate without one item of each cell."""
    cdef double influences[4]
    cdef double rest[4]
    cdef int cell, k
    for cell in range(4):
        for k in range(4):
            rest[k] = max(table[k] - (k == cell), 0.0)
        influences[cell] = -fit_statistic(statistic, rest[0], rest[1], rest[2], rest[3], correction).estimate
    return acceleration(influences, table, 4)


cdef void resample_table(void *context, Py_ssize_t index) noexcept nogil:
    """Drawing items with replacement is drawing a multinomial table."""
    cdef Job *job = <Job *>context
    cdef const double *t = job.tables + 4 * index
    cdef double *draws = <double *>malloc(job.chosen.count * job.resamples * sizeof(double))
    cdef double estimate, skew
    cdef Sampler sampler
    cdef Generator generator
    cdef Tables drawn
    cdef Summaries into = Summaries(0, NULL, NULL, NULL, NULL)
    cdef Py_ssize_t group, k
    if draws == NULL:
        job.failed = True
        return
    prepare(&sampler, MULTINOMIAL, job.keys[index], NULL, t, <int64_t>(t[0] + t[1] + t[2] + t[3]))
    for group in range((job.resamples + GROUP - 1) // GROUP):
        if group * GROUP % BLOCK == 0:
            kernels().seed(&generator, sampler.key, group * GROUP // BLOCK)
        into.count = <int>min(job.resamples - group * GROUP, <Py_ssize_t>GROUP)
        kernels().draw(&generator, &sampler, into.count, &drawn)
        for k in range(job.chosen.count):
            into.estimate = draws + k * job.resamples + group * GROUP
            kernels().evaluate(job.chosen.indices[k], &drawn, job.correction, NULL, NULL, &into)
    for k in range(job.chosen.count):
        estimate = fit_statistic(job.chosen.indices[k], t[0], t[1], t[2], t[3], job.correction).estimate
        skew = jackknife(job.chosen.indices[k], t, job.correction)
        resampled_limits(
            estimate, draws + k * job.resamples, job.resamples, job.confidence, &skew if job.bca else NULL,
            job.out + RESAMPLED_FIELDS * (index * job.chosen.count + k),
        )
    free(draws)


def resample_tables(const double[:, ::1] tables not None, const uint64_t[::1] keys not None, tuple statistics not None,
                    bint bca, double confidence, double correction, Py_ssize_t resamples, int threads):
    """What `limits` gives, shaped (tables, statistics, 4). Each table has the key of its own streams."""
    result = np.empty((tables.shape[0], len(statistics), RESAMPLED_FIELDS))
    cdef double[:, :, ::1] out = result
    if tables.shape[0] == 0:
        return result
    cdef Job job = Job(
        &tables[0, 0], &keys[0], choose(statistics), bca, confidence, correction, resamples, &out[0, 0, 0], False
    )
    run_items(resample_table, &job, tables.shape[0], resamples * (50.0 + 20.0 * len(statistics)), threads)
    if job.failed:
        raise MemoryError
    return result
