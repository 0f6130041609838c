"""What a study keeps of an engine's sums."""

from libc.math cimport NAN, isnan, sqrt
from libc.stdint cimport int64_t

from ira._core.formulas cimport PERCENT_AGREEMENT
from ira._core.layout cimport COVERED, DEFINED, ERROR, SQUARED_ERROR, SUM_COUNT
from ira._core.parallel cimport run_items


cdef enum:
    PIECE = 256  # settings to a work item

cdef double SKIPPED = 1e-9  # the exact engine's tails weigh less than this

cdef struct Job:
    Py_ssize_t settings, statistics
    const double *sums
    double replicates  # 0 for the exact engine
    const int64_t *origins
    const int64_t *places
    const double *targets
    const unsigned char *with_interval
    double *out
    Py_ssize_t per_statistic, per_field


cdef void finish_piece(void *context, Py_ssize_t piece) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef const double *sums
    cdef double *out
    cdef double total, error, variance, undefined, target
    cdef bint has_coverage, sampled = job.replicates > 0.0
    cdef Py_ssize_t i, k, row
    for k in range(job.statistics):
        for i in range(PIECE * piece, min(PIECE * piece + PIECE, job.settings)):
            row = job.origins[i] * job.statistics
            sums, out = job.sums + SUM_COUNT * (row + k), job.out + k * job.per_statistic + job.places[i]
            # The exact engine's tables all have a percent agreement.
            total = job.replicates if sampled else job.sums[SUM_COUNT * (row + PERCENT_AGREEMENT) + DEFINED]
            error, undefined = sums[ERROR] / sums[DEFINED], (total - sums[DEFINED]) / total
            variance = sums[SQUARED_ERROR] / sums[DEFINED] - error * error
            target = job.targets[i * job.statistics + k]
            out[0] = target + error if sampled and not isnan(target) else error
            out[job.per_field] = 0.0 if variance < 0.0 else sqrt(variance)
            has_coverage = job.with_interval[k] and not isnan(target)
            out[2 * job.per_field] = sums[COVERED] / sums[DEFINED] if has_coverage else NAN
            out[3 * job.per_field] = undefined if sampled or undefined >= SKIPPED else 0.0


def finish(const double[:, :, ::1] sums not None, const int64_t[::1] origins not None, double replicates,
           const double[:, ::1] targets not None, const unsigned char[::1] with_interval not None,
           const int64_t[::1] places not None, double[:, :, :] out not None, int threads):
    """Write each statistic's mean, sd, coverage and undefined share for setting i to out[statistic, :4, places[i]].

    Its sums are sums[origins[i]]. Their errors are from targets[i]; but from 0 in the exact engine, which has 0
    `replicates`. The last axis of `out` is contiguous.
    """
    cdef Job job = Job(
        origins.shape[0], sums.shape[1], &sums[0, 0, 0], replicates, &origins[0], &places[0], &targets[0, 0],
        &with_interval[0], &out[0, 0, 0], out.strides[0] // sizeof(double), out.strides[1] // sizeof(double),
    )
    run_items(finish_piece, &job, (job.settings + PIECE - 1) // PIECE, 20.0 * PIECE * job.statistics, threads)
