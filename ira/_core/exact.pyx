"""The exact engine's sums, one slab of tables at a time.

A slab holds the tables with m = n10 + n01 disagreements. Given m, n11 and n10 are independent binomials, so a table's
probability is P(m) P(n10 | m) P(n11 | m). A slab has a row for each n10, and n11 runs along the row in vectors of
eight. A folded slab serves statistics that ignore which of n11 and n00, and which of n10 and n01, is the larger: it
has only the tables with n11 <= n00 and n10 <= n01, each with the probability of its mirror images added.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from ira._core.layout cimport SUM_COUNT, Row
from ira._core.parallel cimport run_items
from ira._core.runtime cimport kernels

import numpy as np


cdef enum:
    LIMIT = 2000
    ROOM = LIMIT + 8
    PIECE = 16  # settings to a work item

MAX_SUBJECTS = LIMIT


cdef struct Weights:
    double value[ROOM]  # times `scale`, the probabilities; zero outside first..last
    double scale
    int first, last


cdef void binomial_weights(int n, double p, double q, double cut, bint folded, Weights *out) noexcept nogil:
    """The binomial at odds p : q, from its mode out to where it falls under `cut` times the mode."""
    cdef int mode = min(n, <int>((n + 1) * (p / (p + q)))) if p > 0.0 else 0, k = mode
    cdef double term = 1.0, total = 1.0, odds = p / q if q > 0.0 else 0.0
    memset(out.value, 0, (n + 8) * sizeof(double))
    out.value[mode] = 1.0
    while k < n:
        term *= odds * ((n - k) / (k + 1.0))
        if term < cut:
            break
        k += 1
        out.value[k] = term
        total += term
    out.last, k, term, odds = k, mode, 1.0, q / p if p > 0.0 else 0.0
    while k > 0:
        term *= odds * (k / (n - k + 1.0))
        if term < cut:
            break
        k -= 1
        out.value[k] = term
        total += term
    out.first, out.scale = k, 1.0 / total
    if folded and 2 * out.last > n:
        for k in range(max(out.first, n // 2 + 1), out.last + 1):
            out.value[n - k] += out.value[k]
            out.value[k] = 0.0
        out.first, out.last = min(out.first, n - out.last), min(n // 2, n - out.first)


def disagreement_weights(const double[:, ::1] cells not None, const double[::1] cuts not None, int n):
    """P(m) for each m and setting, shaped (n + 1, settings); 0 where it is negligible."""
    result = np.zeros((n + 1, cells.shape[0]))
    cdef double[:, ::1] out = result
    cdef Weights weights
    cdef Py_ssize_t i, m
    for i in range(cells.shape[0]):
        binomial_weights(n, cells[i, 1] + cells[i, 2], cells[i, 0] + cells[i, 3], cuts[i], False, &weights)
        for m in range(weights.first, weights.last + 1):
            if weights.value[m] * weights.scale >= cuts[i]:
                out[m, i] = weights.value[m] * weights.scale
    return result


cdef struct Job:
    int n, m, rows
    bint folded
    Py_ssize_t settings
    const double *cells
    const double *cuts
    const double *slab_weights
    int *extents
    const int64_t *offsets
    const double *values
    Py_ssize_t plane
    int statistics, collapsed
    const double *collapsed_values
    Py_ssize_t collapsed_plane
    const double *targets
    double *sums


cdef int lay_out(const Job *job, Py_ssize_t setting, Weights *along, Row *rows) noexcept nogil:
    """List the rows of the slab that matter to a setting, with n10 as their offset, and count them.

    One more row, past the count, stands for all of them summed.
    """
    cdef const double *p = job.cells + 4 * setting
    cdef double slab = job.slab_weights[setting], cut = job.cuts[setting], weight
    cdef double peak[ROOM >> 3]
    cdef Weights across
    cdef int b, i, vector, first, last, count = 0
    binomial_weights(job.n - job.m, p[0], p[3], cut / slab, job.folded, along)
    binomial_weights(job.m, p[1], p[2], cut / slab, job.folded, &across)
    for vector in range(along.first // 8, along.last // 8 + 1):
        peak[vector] = 0.0
        for i in range(8):
            peak[vector] = max(peak[vector], along.value[8 * vector + i])
    for b in range(across.first, across.last + 1):
        weight = slab * along.scale * across.scale * across.value[b]
        first, last = along.first // 8, along.last // 8 + 1
        while first < last and weight * peak[first] < cut:
            first += 1
        while first < last and weight * peak[last - 1] < cut:
            last -= 1
        if first < last:
            rows[count] = Row(b, first, last, weight)
            count += 1
    rows[count] = Row(0, along.first // 8, along.last // 8 + 1, slab * along.scale)
    return count


cdef void survey_piece(void *context, Py_ssize_t piece) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef Weights along
    cdef Row rows[ROOM]
    cdef Py_ssize_t setting
    cdef int count, i
    cdef int *extent
    for setting in range(PIECE * piece, min(PIECE * piece + PIECE, job.settings)):
        if job.slab_weights[setting] > 0.0:
            count = lay_out(job, setting, &along, rows)
            rows[count].offset = job.rows
            for i in range(count + 1):
                extent = job.extents + 2 * (piece * (job.rows + 1) + rows[i].offset)
                extent[0], extent[1] = min(extent[0], rows[i].first), max(extent[1], rows[i].last)


cdef void add_piece(void *context, Py_ssize_t piece) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef Weights along
    cdef Row rows[ROOM]
    cdef Py_ssize_t setting, column
    cdef int count, i, k
    for setting in range(PIECE * piece, min(PIECE * piece + PIECE, job.settings)):
        if job.slab_weights[setting] == 0.0:
            continue
        count = lay_out(job, setting, &along, rows)
        rows[count].offset = job.rows
        for i in range(count + 1):
            rows[i].offset = job.offsets[rows[i].offset]
        column = setting * (job.collapsed + job.statistics)
        for k in range(job.collapsed):
            kernels().weigh(
                &rows[count], 1, along.value, job.collapsed_values + 3 * k * job.collapsed_plane, job.collapsed_plane,
                job.targets[column + k], job.sums + SUM_COUNT * (column + k),
            )
        column += job.collapsed
        for k in range(job.statistics):
            kernels().weigh(
                rows, count, along.value, job.values + 3 * k * job.plane, job.plane, job.targets[column + k],
                job.sums + SUM_COUNT * (column + k),
            )


cdef class Slab:
    """The tables with m disagreements that some settings need. With `whole`, all of them, which saves a survey.

    `tables` lists them. `collapsed_tables` has one for each n11, for statistics that depend on n10 only through m.
    """

    cdef Job job
    cdef int threads
    cdef object arrays  # keeps the job's pointers alive
    cdef readonly object tables, collapsed_tables

    def __init__(self, int n, int m, const double[:, ::1] cells not None, const double[::1] cuts not None,
                 const double[::1] weights not None, bint folded, bint whole, int threads):
        cdef int[:, :, ::1] extents
        cdef int rows = (m // 2 if folded else m) + 1, longest = (n - m) // 2 if folded else n - m
        self.job.n, self.job.m, self.job.rows, self.job.folded, self.threads = n, m, rows, folded, threads
        self.job.settings, self.job.cells = cells.shape[0], &cells[0, 0]
        self.job.cuts, self.job.slab_weights = &cuts[0], &weights[0]
        if whole:
            first, last = np.zeros(rows + 1, dtype=np.int64), np.full(rows + 1, longest // 8 + 1)
        else:
            extents = found = np.tile(np.array([ROOM, 0], dtype=np.intc), (self.pieces(), rows + 1, 1))
            self.job.extents = &extents[0, 0, 0]
            run_items(survey_piece, &self.job, self.pieces(), PIECE * 5.0 * n, threads)
            first, last = found[..., 0].min(axis=0).astype(np.int64), found[..., 1].max(axis=0)
        lengths = 8 * np.maximum(last - first, 0)
        starts = np.cumsum(lengths) - lengths
        a = np.minimum(np.arange(lengths.sum()) + np.repeat(8 * first - starts, lengths), longest)
        b = np.repeat(np.arange(rows + 1) % rows, lengths)
        tables = np.column_stack([a, b, m - b, n - m - a])
        self.tables, self.collapsed_tables = tables[:starts[rows]], tables[starts[rows]:]
        starts[rows] = 0
        cdef int64_t[::1] offsets = starts - 8 * first
        self.job.offsets = &offsets[0]
        self.arrays = cells, cuts, weights, offsets

    cdef Py_ssize_t pieces(self):
        return (self.job.settings + PIECE - 1) // PIECE

    def add(self, const double[:, :, ::1] collapsed not None, const double[:, :, ::1] values not None,
            const double[:, ::1] targets not None, double[:, :, ::1] sums not None):
        """Add the slab to `sums`. Values are shaped (statistics, 3, tables); the collapsed statistics come first."""
        cdef Job job = self.job
        job.collapsed, job.collapsed_plane = collapsed.shape[0], collapsed.shape[2]
        job.statistics, job.plane = values.shape[0], values.shape[2]
        job.collapsed_values = &collapsed[0, 0, 0] if collapsed.size else NULL
        job.values = &values[0, 0, 0] if values.size else NULL
        job.targets, job.sums = &targets[0, 0], &sums[0, 0, 0]
        run_items(add_piece, &job, self.pieces(), PIECE * 10.0 * job.n, self.threads)
