"""The exact influence of an item under Krippendorff's ordinal metric, whose positions follow the ratings."""

from libc.string cimport memset

from ira._core.coefficients cimport Coefficient, influence_parts
from ira._core.formulas cimport BENNETT_S, COHEN_KAPPA, GWET_AC1, KRIPPENDORFF_ALPHA, PERCENT_AGREEMENT, VAN_OEST_IR2
from ira._core.items cimport (
    PRESENT,
    SHARES,
    SMALL_VECTORS,
    TALLY,
    Entries,
    Items,
    add_by_category,
    category_sums,
    repeat,
    row,
    small,
)
from ira._core.metric cimport RANKS, inner
from ira._core.vectors cimport PAIRED, PAIRED_SIZE, PAIRS, SIZE


cdef inline void observed_by_position(const Items *items, int statistic, double factor, double *out) noexcept nogil:
    """Add so much of the observed disagreement's derivative by each category's position."""
    cdef const Entries *e = &items.entries
    cdef const double *x = items.metric.values
    cdef bint by_pair = statistic == VAN_OEST_IR2, by_rating = statistic == KRIPPENDORFF_ALPHA
    cdef Py_ssize_t i, j
    cdef double size, total, weight
    factor *= 4.0 / items.totals[<int>PAIRS if by_pair else <int>PAIRED_SIZE if by_rating else <int>PAIRED]
    for i in range(e.count):
        size, total = row(items, SIZE)[i], 0.0
        if size > 1.0:
            weight = factor * items.weights[i] / (1.0 if by_pair else size - 1.0 if by_rating else size * (size - 1.0))
            for j in range(e.starts[i], e.starts[i + 1]):
                total += repeat(e, j) * x[e.codes[j]]
            for j in range(e.starts[i], e.starts[i + 1]):
                out[e.codes[j]] += weight * repeat(e, j) * (size * x[e.codes[j]] - total)


cdef inline void expected_by_position(
    const Items *items, const Coefficient *c, double factor, double *out
) noexcept nogil:
    """Add so much of the expected disagreement's derivative by each category's position, from a fresh fit."""
    cdef const double *x = items.metric.values
    cdef const double *shares = small(items, SHARES)
    cdef Py_ssize_t k, r, q = items.metric.size
    cdef double mean = 0.0, active = 0.0, others
    if c.statistic == COHEN_KAPPA:
        shares = small(items, SMALL_VECTORS)
        for k in range(items.entries.rater_count * q):
            active += shares[k]
            mean += shares[k] * x[k % q]
        for r in range(items.entries.rater_count):
            others = (mean - inner(shares + r * q, x, q)) / (active - 1.0)
            for k in range(q):
                out[k] += 4.0 * factor * shares[r * q + k] * (x[k] - others) / active
    elif c.statistic == GWET_AC1 or c.statistic == BENNETT_S:
        if c.statistic == GWET_AC1:
            factor *= (1.0 - inner(shares, shares, q)) * q / (q - 1.0)
        for k in range(q):
            mean += x[k] / q
        for k in range(q):
            out[k] += 4.0 * factor * (x[k] - mean) / q
    elif c.statistic != PERCENT_AGREEMENT:
        mean = inner(shares, x, q)
        for k in range(q):
            out[k] += 4.0 * factor * shares[k] * (x[k] - mean)


cdef inline const double *rank_slopes(
    Items *items, const Coefficient *c, double on_expected, double direct
) noexcept nogil:
    """The influence that a rating in each category has by moving the positions of Krippendorff's ordinal metric."""
    cdef double *by_position = small(items, TALLY)
    cdef double *slopes = small(items, PRESENT)
    cdef Py_ssize_t k, q = items.metric.size
    cdef double span = 0.0, above = 0.0, stretch
    memset(by_position, 0, q * sizeof(double))
    expected_by_position(items, c, on_expected, by_position)
    observed_by_position(items, c.statistic, -direct, by_position)
    category_sums(items, PAIRED, slopes)
    for k in range(1, q):
        span += (slopes[k - 1] + slopes[k]) / 2.0
    stretch = inner(by_position, items.metric.values, q)
    memset(slopes, 0, q * sizeof(double))
    for k in range(q - 1, 0, -1):  # a rating widens the gaps on both sides of its category by a half
        above += by_position[k]
        slopes[k - 1] = (above - stretch) * c.units / (2.0 * span)
        slopes[k] += slopes[k - 1]
    return slopes


cdef inline void gradient(Items *items, Coefficient *c, double on_expected, double direct, double *out) noexcept nogil:
    """As `influence_parts`, with what an item does by moving the metric."""
    cdef const double *slopes = rank_slopes(items, c, on_expected, direct) if items.metric.kind == RANKS else NULL
    influence_parts(items, c, on_expected, direct, False, out)
    if slopes != NULL:
        add_by_category(items, slopes, PAIRED, out)
