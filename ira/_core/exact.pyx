"""The exact engine's sums, one slab of tables at a time.

A slab holds the tables with m = n10 + n01 disagreements. Given m, n11 and n10 are independent binomials, so a table's
probability is P(m) P(n10 | m) P(n11 | m). A slab is cut into strips of eight n11, down which n10 runs.
A folded slab serves statistics that ignore which of n11 and n00, and which of n10 and n01, is the larger: it
has only the tables with n11 <= n00 and n10 <= n01, each with the probability of its mirror images added.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from ira._core.layout cimport SUM_COUNT, Strip
from ira._core.parallel cimport run_items
from ira._core.runtime cimport kernels

import numpy as np


cdef enum:
    LIMIT = 2000
    ROOM = LIMIT + 8
    PIECE = 16  # settings to a work item

MAX_SUBJECTS = LIMIT

cdef double RECIPROCAL[ROOM]
for divisor in range(1, ROOM):
    RECIPROCAL[divisor] = 1.0 / divisor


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
        term *= odds * (n - k) * RECIPROCAL[k + 1]
        if term < cut:
            break
        k += 1
        out.value[k] = term
        total += term
    out.last, k, term, odds = k, mode, 1.0, q / p if p > 0.0 else 0.0
    while k > 0:
        term *= odds * k * RECIPROCAL[n - k + 1]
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
    int n, m, strips
    bint folded
    Py_ssize_t settings
    const double *cells
    const double *cuts
    const double *slab_weights
    int *extents
    const int64_t *offsets
    const double *values
    Py_ssize_t plane
    const unsigned char *gaps  # for each statistic and strip, whether an estimate is undefined
    int statistics, collapsed
    const double *collapsed_values
    Py_ssize_t collapsed_plane
    const double *targets
    double *sums


cdef struct Layout:
    Weights along, across
    Strip strips[ROOM >> 3]
    Strip summed[ROOM >> 3]  # the same with all n10 as one, for statistics that depend on n10 only through m
    int count


cdef void lay_out(const Job *job, Py_ssize_t setting, Layout *out) noexcept nogil:
    """List the strips of the slab that matter to a setting."""
    cdef const double *p = job.cells + 4 * setting
    cdef double slab = job.slab_weights[setting], cut = job.cuts[setting], peak, mass
    cdef const double *across = out.across.value
    cdef int i, vector, first, last
    binomial_weights(job.n - job.m, p[0], p[3], cut / slab, job.folded, &out.along)
    binomial_weights(job.m, p[1], p[2], cut / slab, job.folded, &out.across)
    cdef double scale = slab * out.along.scale * out.across.scale
    out.count = 0
    for vector in range(out.along.first >> 3, (out.along.last >> 3) + 1):
        peak, mass, first, last = 0.0, 0.0, out.across.first, out.across.last + 1
        for i in range(8):
            peak = max(peak, out.along.value[8 * vector + i])
        peak = cut / (scale * peak)
        while first < last and across[first] < peak:
            first += 1
        while first < last and across[last - 1] < peak:
            last -= 1
        for i in range(first, last):
            mass += across[i]
        if first < last:
            out.strips[out.count] = Strip(0, vector, first, last, mass, scale)
            out.summed[out.count] = Strip(0, vector, 0, 1, 1.0, scale * mass)
            out.count += 1


cdef void survey_piece(void *context, Py_ssize_t piece) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef Layout layout
    cdef Py_ssize_t setting
    cdef int i
    cdef int *extent
    for setting in range(PIECE * piece, min(PIECE * piece + PIECE, job.settings)):
        if job.slab_weights[setting] > 0.0:
            lay_out(job, setting, &layout)
            for i in range(layout.count):
                extent = job.extents + 2 * (piece * job.strips + layout.strips[i].vector)
                extent[0], extent[1] = min(extent[0], layout.strips[i].first), max(extent[1], layout.strips[i].last)


cdef void add_piece(void *context, Py_ssize_t piece) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef Layout layout
    cdef Py_ssize_t setting, column
    cdef double one = 1.0
    cdef int i, k
    for setting in range(PIECE * piece, min(PIECE * piece + PIECE, job.settings)):
        if job.slab_weights[setting] == 0.0:
            continue
        lay_out(job, setting, &layout)
        for i in range(layout.count):
            layout.strips[i].offset = job.offsets[layout.strips[i].vector] + 8 * layout.strips[i].first
            layout.summed[i].offset = job.offsets[job.strips + layout.strips[i].vector]
        column = setting * (job.collapsed + job.statistics)
        for k in range(job.collapsed):
            kernels().weigh(
                layout.summed, layout.count, layout.along.value, &one,
                job.collapsed_values + 3 * k * job.collapsed_plane, job.collapsed_plane, job.gaps + k * job.strips,
                job.targets[column + k], job.sums + SUM_COUNT * (column + k),
            )
        column += job.collapsed
        for k in range(job.statistics):
            kernels().weigh(
                layout.strips, layout.count, layout.along.value, layout.across.value, job.values + 3 * k * job.plane,
                job.plane, job.gaps + (job.collapsed + k) * job.strips, job.targets[column + k],
                job.sums + SUM_COUNT * (column + k),
            )


cdef void list_strip(int n, int m, int longest, int vector, int first, int last, int64_t *out) noexcept nogil:
    cdef int b, i, a
    for b in range(first, last):
        for i in range(8):
            a = min(8 * vector + i, longest)  # a lane past the end repeats the last table, and has no weight
            out[0], out[1], out[2], out[3] = a, b, m - b, n - m - a
            out += 4


cdef class Slab:
    """The tables with m disagreements that some settings need. With `whole`, all of them, which saves a survey.

    `tables` lists them. `collapsed_tables` has one for each n11, for statistics that depend on n10 only through m.
    """

    cdef Job job
    cdef int threads
    cdef object lengths  # of each strip, whole and collapsed
    cdef object arrays  # keeps the job's pointers alive
    cdef readonly object tables, collapsed_tables

    def __init__(self, int n, int m, const double[:, ::1] cells not None, const double[::1] cuts not None,
                 const double[::1] weights not None, bint folded, bint whole, int threads):
        cdef int[:, :, ::1] extents
        cdef int longest = (n - m) // 2 if folded else n - m, strips = longest // 8 + 1, vector
        self.job.n, self.job.m, self.job.strips, self.job.folded, self.threads = n, m, strips, folded, threads
        self.job.settings, self.job.cells = cells.shape[0], &cells[0, 0]
        self.job.cuts, self.job.slab_weights = &cuts[0], &weights[0]
        if whole:
            first, last = np.zeros(strips, dtype=np.int64), np.full(strips, (m // 2 if folded else m) + 1)
        else:
            extents = found = np.tile(np.array([ROOM, 0], dtype=np.intc), (self.pieces(), strips, 1))
            self.job.extents = &extents[0, 0, 0]
            run_items(survey_piece, &self.job, self.pieces(), PIECE * 5.0 * n, threads)
            first, last = found[..., 0].min(axis=0).astype(np.int64), found[..., 1].max(axis=0)
        self.lengths = 8 * np.array([np.maximum(last - first, 0), last > first], dtype=np.int64)
        starts = np.cumsum(self.lengths, axis=1) - self.lengths
        self.tables, self.collapsed_tables = [np.empty((size, 4), dtype=np.int64) for size in self.lengths.sum(axis=1)]
        cdef int64_t[:, ::1] tables = self.tables, collapsed = self.collapsed_tables, start = starts
        for vector in np.flatnonzero(last > first).tolist():
            list_strip(n, m, longest, vector, first[vector], last[vector], &tables[start[0, vector], 0])
            list_strip(n, m, longest, vector, 0, 1, &collapsed[start[1, vector], 0])
        cdef int64_t[::1] offsets = np.concatenate([starts[0] - 8 * first, starts[1]])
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
        gaps = np.zeros((job.collapsed + job.statistics, job.strips), dtype=np.uint8)
        for first, planes, lengths in ((0, collapsed, self.lengths[1]), (job.collapsed, values, self.lengths[0])):
            statistic, table = np.nonzero(np.isnan(np.asarray(planes)[:, 0]))
            gaps[first + statistic, np.searchsorted(np.cumsum(lengths), table, side="right")] = 1
        cdef const unsigned char[:, ::1] gap_view = gaps
        job.gaps = &gap_view[0, 0]
        job.targets, job.sums = &targets[0, 0], &sums[0, 0, 0]
        run_items(add_piece, &job, self.pieces(), PIECE * 10.0 * job.n, self.threads)
