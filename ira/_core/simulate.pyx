"""Parallel loops over the settings of one N and their blocks of replicates."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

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
    SEGMENT,
    SUM_COUNT,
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

BLOCK_SIZE = BLOCK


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


cdef void tally_block(void *context, Py_ssize_t item) noexcept nogil:
    """Tally a block of job.tables or, without them, one that is drawn here and never stored."""
    cdef Job *job = <Job *>context
    cdef int64_t row = item // job.blocks, block = item % job.blocks
    cdef int length = block_length(job, block), group, done, count, k, j
    cdef Sampler sampler
    cdef Generator generator
    cdef Tables tables
    cdef Question question
    cdef Tally tallies[STATISTIC_COUNT]
    memset(tallies, 0, sizeof(tallies))
    for k in range(STATISTIC_COUNT):
        question.target[k] = job.targets[STATISTIC_COUNT * row + k]
    cdef double y = question.target[YULE_Y]
    question.log_odds_target = 2.0 * log_ratio(1.0 + y, 1.0 - y) if -1.0 < y < 1.0 else INFINITY
    question.critical = job.critical
    question.correction = job.correction
    if job.tables == NULL:
        prepare_row(job, row, &sampler)
        kernels().seed(&generator, sampler.key, job.first // BLOCK + block)
    for group in range((length + GROUP - 1) // GROUP):
        done = group * GROUP
        count = min(length - done, <int>GROUP)
        if job.tables == NULL:
            kernels().draw(&generator, &sampler, count, &tables)
        else:
            load_group(<const int64_t *>job.tables + 4 * (row * job.size + block * BLOCK + done), count, &tables)
        kernels().tally(tallies, &question, &tables)
    for k in range(STATISTIC_COUNT):
        for j in range(SUM_COUNT):
            job.sums[(item * STATISTIC_COUNT + k) * SUM_COUNT + j] = r_sum(r_load(tallies[k].lanes[j]))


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

    def tally(self, const double[:, ::1] targets not None, double critical, double correction):
        """The sums of each block, shaped (settings, blocks, 10, 4): defined, error, squared error and covered."""
        cdef Job job = self.job
        cdef Py_ssize_t rows = self.cells.shape[0]
        cdef int64_t[:, :, ::1] tables
        cdef double cost = self.block_cost()
        result = np.empty((rows, job.blocks, STATISTIC_COUNT, SUM_COUNT))
        cdef double[:, :, :, ::1] out = result
        if self.is_segmented():  # a whole block could outlast the patience of someone who pressed Ctrl-C
            tables = self.tables()
            job.tables, cost = &tables[0, 0, 0], 2e4
        job.targets, job.critical, job.correction, job.sums = &targets[0, 0], critical, correction, &out[0, 0, 0, 0]
        run_items(tally_block, &job, rows * job.blocks, cost, self.threads)
        return result
