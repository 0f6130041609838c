"""Parallel loops over the settings of one N and their blocks of replicates."""

from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from ira._core.distinct cimport clear_distinct
from ira._core.elementary cimport log_ratio
from ira._core.formulas cimport STATISTIC_COUNT, YULE_Y
from ira._core.lanes cimport r_load, r_sum
from ira._core.layout cimport (
    BIT_SLICED_LIMIT,
    BLOCK,
    GROUP,
    LATENT,
    LATENT_GROUP_LIMIT,
    MULTINOMIAL,
    PARAMETER_COUNT,
    REPEATS_LIMIT,
    SEGMENT,
    SUM_COUNT,
    Distinct,
    Generator,
    Question,
    Sampler,
    Tables,
    Tally,
    load_group,
)
from ira._core.parallel cimport run_items
from ira._core.runtime cimport kernels
from ira._core.sampler cimport draw_block, draw_segment, prepare, segment_count

import numpy as np


cdef enum:
    MAX_COLUMNS = 64

BLOCK_SIZE = BLOCK
MAX_STATISTICS = MAX_COLUMNS


# Estimates and limits that were computed beforehand, for each possible table or for each replicate.
cdef struct Lookup:
    const double *values  # shaped (tables, width, 3)
    int width
    const int64_t *slabs  # where the tables with each number of disagreements start; NULL for replicates
    bint folded


cdef struct Job:
    int engine
    uint64_t seed
    int64_t n
    const double *parameters
    const double *cells
    int64_t first  # the first replicate, a multiple of BLOCK
    int64_t size  # replicates of each setting
    int64_t blocks
    int64_t *tables
    const double *targets
    double critical
    double correction
    bint formulas  # whether the ten statistics are computed here, ahead of the looked-up ones
    Lookup *lookups
    int lookup_count
    int columns
    double *sums


cdef inline void prepare_row(const Job *job, Py_ssize_t row, Sampler *sampler) noexcept nogil:
    cdef const double *parameters = job.parameters + PARAMETER_COUNT * row if job.parameters != NULL else NULL
    prepare(sampler, job.engine, job.seed, parameters, job.cells + 4 * row, job.n)


cdef inline int block_length(const Job *job, int64_t block) noexcept nogil:
    return <int>min(<int64_t>BLOCK, job.size - block * BLOCK)


cdef void write_block(void *context, Py_ssize_t item) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef int64_t row = item // job.blocks, block = item % job.blocks
    cdef Sampler sampler
    prepare_row(job, row, &sampler)
    draw_block(
        &sampler, job.first // BLOCK + block, block_length(job, block),
        job.tables + 4 * (row * job.size + block * BLOCK),
    )


cdef void write_segment(void *context, Py_ssize_t item) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef int64_t segments = segment_count(job.n), table = item // segments
    cdef Sampler sampler
    prepare_row(job, table // job.size, &sampler)
    draw_segment(&sampler, job.first + table % job.size, item % segments, job.tables + 4 * item)


cdef void tally_lookup(
    const Lookup *lookup, const Tables *t, int count, int64_t position, const double *targets, Tally *tallies
) noexcept nogil:
    cdef const double *found[GROUP]
    cdef double errors[GROUP]
    cdef double slacks[GROUP]
    cdef int64_t a, b, c, d, index
    cdef int i, k
    for i in range(count):
        a, b, c, d = <int64_t>t.a[i], <int64_t>t.b[i], <int64_t>t.c[i], <int64_t>t.d[i]
        if lookup.slabs == NULL:
            index = position + i
        elif lookup.folded:
            index = lookup.slabs[b + c] + min(b, c) * (((a + d) >> 1) + 1) + min(a, d)
        else:
            index = lookup.slabs[b + c] + b * (a + d + 1) + a
        found[i] = lookup.values + 3 * lookup.width * index
    for i in range(count, GROUP):
        errors[i] = slacks[i] = NAN
    for k in range(lookup.width):
        for i in range(count):
            errors[i] = found[i][3 * k] - targets[k]
            slacks[i] = min(targets[k] - found[i][3 * k + 1], found[i][3 * k + 2] - targets[k])
        kernels().tally_outcomes(&tallies[k], errors, slacks)


cdef void ask(const Job *job, const double *targets, Question *question) noexcept nogil:
    cdef double y = targets[YULE_Y]
    cdef int k
    for k in range(STATISTIC_COUNT):
        question.target[k] = targets[k]
    question.log_odds_target = 2.0 * log_ratio(1.0 + y, 1.0 - y) if -1.0 < y < 1.0 else INFINITY
    question.critical = job.critical
    question.correction = job.correction


cdef void tally_block(void *context, Py_ssize_t item) noexcept nogil:
    """Tally a block of job.tables or, without them, one that is drawn here and never stored."""
    cdef Job *job = <Job *>context
    cdef int64_t row = item // job.blocks, block = item % job.blocks, position
    cdef const double *targets = job.targets + job.columns * row
    cdef int length = block_length(job, block), group, count, column, k, j
    cdef Sampler sampler
    cdef Generator generator
    cdef Tables tables
    cdef Distinct seen
    cdef bint repeats = job.formulas and job.n <= REPEATS_LIMIT
    cdef Question question
    cdef Tally tallies[MAX_COLUMNS]
    memset(tallies, 0, job.columns * sizeof(Tally))
    ask(job, targets, &question)
    if repeats:
        clear_distinct(&seen)
    if job.tables == NULL:
        prepare_row(job, row, &sampler)
        kernels().seed(&generator, sampler.key, job.first // BLOCK + block)
    for group in range((length + GROUP - 1) // GROUP):
        count = min(length - group * GROUP, <int>GROUP)
        position = row * job.size + block * BLOCK + group * GROUP
        if job.tables == NULL:
            kernels().draw(&generator, &sampler, count, &tables)
        else:
            load_group(<const int64_t *>job.tables + 4 * position, count, &tables)
        if repeats:
            kernels().note(&seen, &tables, count)
        elif job.formulas:
            kernels().tally(tallies, &question, &tables)
        column = STATISTIC_COUNT if job.formulas else 0
        for k in range(job.lookup_count):
            tally_lookup(&job.lookups[k], &tables, count, position, targets + column, &tallies[column])
            column += job.lookups[k].width
    if repeats:
        kernels().tally_distinct(tallies, &question, &seen, <int>job.n)
    for k in range(job.columns):
        for j in range(SUM_COUNT):
            job.sums[(item * job.columns + k) * SUM_COUNT + j] = r_sum(r_load(tallies[k].lanes[j]))


cdef class Simulation:
    """Replicates first to first + size of some settings with one N. `first` is a multiple of BLOCK_SIZE."""

    cdef Job job
    cdef const double[:, ::1] parameters
    cdef const double[:, ::1] cells
    cdef int threads

    def __init__(self, str engine, uint64_t seed, const double[:, ::1] parameters, const double[:, ::1] cells not None,
                 int64_t n, int64_t first, int64_t size, int threads):
        self.parameters, self.cells, self.threads = parameters, cells, threads
        self.job.engine = LATENT if engine == "latent" else MULTINOMIAL
        self.job.seed, self.job.n, self.job.first, self.job.size = seed, n, first, size
        self.job.blocks = (size + BLOCK - 1) // BLOCK
        self.job.parameters = &parameters[0, 0] if parameters is not None else NULL
        self.job.cells = &cells[0, 0]

    cdef bint is_segmented(self):
        return self.job.engine == LATENT and self.job.n > LATENT_GROUP_LIMIT

    cdef double block_cost(self):
        cdef double n = self.job.n
        cdef double table = 5.0 * n if self.job.engine == LATENT else 0.2 * min(n, <double>BIT_SLICED_LIMIT)
        return (20.0 + table) * min(self.job.size + GROUP, <int64_t>BLOCK)

    def tables(self):
        """The counts, shaped (settings, size, 4)."""
        cdef Job job = self.job
        cdef Py_ssize_t rows = self.cells.shape[0], segments = segment_count(job.n) if self.is_segmented() else 1
        result = np.zeros((rows, job.size, segments, 4), dtype=np.int64)
        cdef int64_t[:, :, :, ::1] out = result
        job.tables = &out[0, 0, 0, 0]
        if self.is_segmented():
            run_items(write_segment, &job, rows * job.size * segments, 5.0 * min(job.n, <int64_t>SEGMENT), self.threads)
        else:
            run_items(write_block, &job, rows * job.blocks, self.block_cost(), self.threads)
        return result.sum(axis=2) if segments > 1 else result[:, :, 0]

    def tally(self, const double[:, ::1] targets not None, double critical, double correction, bint formulas,
              list lookups not None, int64_t[:, :, ::1] tables):
        """The sums of each block, shaped (settings, blocks, statistics, 4): defined, error, squared error, covered.

        `lookups` holds (values, slabs or None, folded). `tables` is the result of `tables()`, if that is at hand.
        """
        cdef Job job = self.job
        cdef Py_ssize_t rows = self.cells.shape[0], k
        cdef Lookup found[MAX_COLUMNS]
        cdef const double[:, :, ::1] values
        cdef const int64_t[::1] slabs
        for k in range(len(lookups)):
            values, slabs, folded = lookups[k]
            found[k].values, found[k].width, found[k].folded = &values[0, 0, 0], values.shape[1], folded
            found[k].slabs = &slabs[0] if slabs is not None else NULL
        job.formulas, job.lookups, job.lookup_count, job.columns = formulas, &found[0], len(lookups), targets.shape[1]
        result = np.empty((rows, job.blocks, job.columns, SUM_COUNT))
        cdef double[:, :, :, ::1] out = result
        if tables is None and self.is_segmented():  # a whole block would keep Ctrl-C waiting
            tables = self.tables()
        job.tables = &tables[0, 0, 0] if tables is not None else NULL
        job.targets, job.critical, job.correction, job.sums = &targets[0, 0], critical, correction, &out[0, 0, 0, 0]
        run_items(tally_block, &job, rows * job.blocks, self.block_cost() if tables is None else 2e4, self.threads)
        return result
