"""The data that the parallel loops hand to the kernels, and the table of kernels that each CPU path fills."""

from libc.math cimport NAN
from libc.stdint cimport int8_t, int32_t, int64_t, uint16_t, uint32_t, uint64_t

from ira._core.formulas cimport STATISTIC_COUNT
from ira._core.panel_layout cimport PanelSampler, Scratch


# Changing any of these five changes every simulated table.
cdef enum:
    GROUP = 64  # tables drawn or evaluated at once
    BLOCK = 1024  # replicates that share one random stream
    BIT_SLICED_LIMIT = 1024  # the largest N at which the multinomial engine draws each subject
    LATENT_GROUP_LIMIT = 2048  # the largest N at which the latent engine draws a whole block from one stream
    SEGMENT = 1048576  # subjects that share one stream above that

cdef enum:
    REPEATS_LIMIT = 400  # the largest N at which enough tables of a block repeat to be worth finding
    HASH_BITS = 12
    HULL_STEP = 4  # tables to a Hull

cdef enum:
    LATENT, MULTINOMIAL

# The columns of a row of settings.
cdef enum:
    THETA, P1, P2, M1, M2, RHO_U, RHO_C, PARAMETER_COUNT

# What is summed over the replicates where a statistic is defined. Errors are taken from the target, or
# from 0 in the exact engine.
cdef enum:
    DEFINED, ERROR, SQUARED_ERROR, COVERED, SUM_COUNT


ctypedef struct Tables:
    double a[GROUP]
    double b[GROUP]
    double c[GROUP]
    double d[GROUP]

# Where one statistic of a group goes. `se` may be NULL, and so may `low` and `high` together.
ctypedef struct Summaries:
    int count
    double *estimate
    double *se
    double *low
    double *high

ctypedef struct Generator:
    uint64_t state[4][8]

ctypedef struct LatentModel:
    uint64_t positive_below  # theta * 2^64
    float unsure_mean[2]
    float correct_mean[2]
    float wrong[2]
    float correct[2]
    float rho_u, rest_u, rho_c, rest_c  # rest is sqrt(1 - rho^2)

ctypedef struct Sampler:
    int engine
    int64_t n
    uint64_t key
    double cells[4]
    uint64_t digits[64][3]  # each binary digit of the three cumulative cell probabilities, as 64 equal bits
    LatentModel latent

ctypedef struct Question:
    double target[STATISTIC_COUNT]
    double log_odds_target  # Y's target on the scale of its interval
    double critical
    double correction

ctypedef struct Tally:
    double lanes[SUM_COUNT][8]

# A block's distinct tables, from entry 1 on. See distinct.pxd.
ctypedef struct Distinct:
    uint16_t slots[1 << HASH_BITS]
    uint32_t keys[BLOCK + 2]
    int32_t counts[BLOCK + 2]
    uint32_t size

# The exact engine's weights for eight settings: a vector for each count from first up to last, and their sum.
ctypedef struct Weights:
    double *value
    double *tails  # the sums from each count on, or NULL
    double mass[8]
    int first, last

# From a table to the end of its row: no interval reaches past the outer limits, and all reach the inner ones.
ctypedef struct Hull:
    double outer_low, outer_high, inner_low, inner_high
    bint gaps  # whether an estimate is undefined

# Statistics on rows of tables. Each has its estimates, then its lower and its upper limits, `plane` apart.
ctypedef struct Values:
    const double *estimates
    Py_ssize_t plane
    const int64_t *offsets  # of each row's column 0
    const Hull *hulls
    int statistics

ctypedef struct Kernels:
    void (*seed)(Generator *generator, uint64_t key, uint64_t stream) noexcept nogil
    void (*fill)(Generator *generator, void *out, Py_ssize_t vectors) noexcept nogil
    void (*draw)(Generator *generator, const Sampler *sampler, int count, Tables *out) noexcept nogil
    void (*draw_subjects)(Generator *generator, const LatentModel *model, int64_t count, int64_t *out) noexcept nogil
    void (*draw_panel)(
        Generator *generator, const PanelSampler *model, Scratch *scratch, int8_t *out, Py_ssize_t step
    ) noexcept nogil
    void (*tally)(Tally *tallies, const Question *question, const Tables *tables) noexcept nogil
    void (*note)(Distinct *seen, const Tables *tables, int count) noexcept nogil
    void (*tally_distinct)(Tally *tallies, const Question *question, const Distinct *seen, int n) noexcept nogil
    void (*tally_outcomes)(Tally *tally, const double *errors, const double *slacks) noexcept nogil
    void (*binomials)(
        int n, const double *odds, const double *cuts, const double *reciprocals, bint folded, Weights *out
    ) noexcept nogil
    void (*weigh)(
        const Weights *rows, const Weights *columns, const Values *values, const double *scales, const double *targets,
        double *sums
    ) noexcept nogil
    void (*evaluate)(
        int statistic, const Tables *tables, double correction, const double *critical, const double *inflation,
        const Summaries *out
    ) noexcept nogil

ctypedef fused Count:
    int64_t
    double


cdef inline void load_group(const Count *counts, int count, Tables *out) noexcept nogil:
    """Read `count` rows of four counts, and fill the rest of the group with NaN."""
    cdef int i
    for i in range(count):
        out.a[i], out.b[i], out.c[i], out.d[i] = counts[4 * i], counts[4 * i + 1], counts[4 * i + 2], counts[4 * i + 3]
    for i in range(count, GROUP):
        out.a[i] = out.b[i] = out.c[i] = out.d[i] = NAN
