"""Score intervals for any design: Rao's test along a least favourable path. docs/intervals.md gives the method."""

from libc.math cimport NAN, sqrt
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from ira._core.chosen cimport choose
from ira._core.coefficients cimport fit
from ira._core.formulas cimport (
    BENNETT_S,
    GWET_AC1,
    KRIPPENDORFF_ALPHA,
    PERCENT_AGREEMENT,
    SCOTT_PI,
    STATISTIC_COUNT,
    VAN_OEST_IR2,
)
from ira._core.gradient cimport gradient
from ira._core.items cimport close_items, load_entries, open_items, padded, weigh
from ira._core.made_up cimport GUESSED, MOST_RATINGS, Maker, accumulate, agree, guess, take_item
from ira._core.metric cimport RANKS
from ira._core.parallel cimport run_items
from ira._core.raters cimport Rated, vectors
from ira._core.vectors cimport ONE

import numpy as np

cdef double STEP = 0.25  # in standard errors
cdef double STRAIGHT = 7500.0  # from this many effective units on, the path is a line
STRAIGHT_FROM = STRAIGHT
cdef double BOUNDLESS = 1e13  # under so much weight, α's factor and Ir²'s added ratings vanish


cdef bint open_term(
    Term *term, Sample *sample, const Entries *e, const double *frequencies, const int64_t *unit_of, Metric metric,
    const int32_t *order
) noexcept nogil:
    """Copy the items that count, and add the made-up ones. Without `unit_of`, each item becomes a unit."""
    cdef Py_ssize_t i, q = metric.size, rows = padded(e.count + 2 * GUESSED), raters = e.rater_count
    cdef Py_ssize_t most = min(<Py_ssize_t>MOST_RATINGS, raters if raters else <Py_ssize_t>MOST_RATINGS)
    cdef Py_ssize_t entries = e.starts[e.count] + 2 * GUESSED * most
    cdef Maker m
    cdef double weight, rated = 0.0
    term.memory = calloc(4 * rows + 1 + q + 2 * raters + 2 * entries, sizeof(double))
    if term.memory == NULL:
        return False
    memset(&m, 0, sizeof(Maker))
    term.weights = <double *>term.memory
    term.spare, term.unit_of = term.weights + rows, <int64_t *>term.weights + 2 * rows
    m.starts = term.unit_of + rows
    m.categories, m.raters, m.order, m.shares = q, raters, order, term.weights + 4 * rows + 1
    m.presence, m.repeats = m.shares + q, m.shares + q + 2 * raters
    m.codes = <int32_t *>(m.repeats + entries)
    m.who = m.codes + entries
    for i in range(e.count):
        weight = frequencies[i if unit_of == NULL else unit_of[i]]
        if weight > 0.0:
            if unit_of == NULL:
                sample.frequencies[m.count] = weight
            else:
                term.unit_of[m.count] = unit_of[i]
            rated += weight
            take_item(&m, e, i, weight)
    term.real = m.count
    if unit_of == NULL:
        sample.units, sample.total, term.unit_of = m.count, rated, NULL
    term.rows_each = rated / sample.total
    for i in range(q):
        m.shares[i] += 0.5
    for i in range(raters):
        m.presence[raters + i] = m.presence[order[i] if order != NULL else i]
    m.presence += raters
    accumulate(m.shares, q)
    accumulate(m.presence, raters)
    if not any_pairs(&m):
        m.sizes[2] = 1.0
    accumulate(m.sizes, MOST_RATINGS + 1)
    sample.guessed = guess(&m, sample.term_count == 1, sample.frequencies + sample.units)
    sample.agreed = agree(&m, sample.term_count == 1, sample.frequencies + sample.units + sample.guessed)
    sample.n = padded(sample.units + sample.guessed + sample.agreed)
    if not open_items(&term.items, vectors(), metric, m.count, raters, m.starts[m.count] / <double>m.count):
        return False
    if e.repeats == NULL:
        m.repeats = NULL
    load_entries(&term.items, Entries(m.count, raters, m.starts, m.codes, m.who, m.repeats))
    return True


cdef inline bint any_pairs(const Maker *m) noexcept nogil:
    cdef Py_ssize_t size
    for size in range(MOST_RATINGS + 1):
        if m.sizes[size] > 0.0:
            return True
    return False


cdef bint open_sample(Sample *sample, Py_ssize_t terms, Py_ssize_t units) noexcept nogil:
    cdef Py_ssize_t n = padded(units + 2 * GUESSED)
    memset(sample, 0, sizeof(Sample))
    sample.terms, sample.frequencies = <Term *>calloc(terms, sizeof(Term)), <double *>calloc(4 * n, sizeof(double))
    if sample.terms == NULL or sample.frequencies == NULL:
        return False
    sample.term_count, sample.units = terms, units
    sample.real, sample.weights = sample.frequencies + n, sample.frequencies + 2 * n
    sample.influences = sample.weights + n
    return True


cdef void close_sample(Sample *sample) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(sample.term_count):
        close_items(&sample.terms[t].items)
        free(sample.terms[t].memory)
    free(sample.terms)
    free(sample.frequencies)
    memset(sample, 0, sizeof(Sample))


cdef inline double share_of(const Sample *sample, const Term *term) noexcept nogil:
    return term.size * (term.fit.expected / term.fit.shrink if sample.by_expected else 1.0)


cdef double evaluate(Sample *sample, int statistic) noexcept nogil:
    """The average coefficient under the sample's weights, which leaves each unit's influence on it."""
    cdef Term *term = sample.terms
    cdef Coefficient *c = &term.fit
    cdef Py_ssize_t t, i, made_up = sample.guessed + sample.agreed
    cdef double value = 0.0, shares = 0.0, weight = 0.0, on_expected, factor
    if term.unit_of == NULL:
        weigh(&term.items, sample.weights)
        fit(&term.items, statistic, c)
        factor = term.items.totals[<int>ONE] / (c.units * c.expected)
        gradient(&term.items, c, factor * c.observed / c.expected, factor, sample.influences)
        return c.estimate
    for i in range(sample.n):
        weight += sample.weights[i]
        sample.influences[i] = 0.0
    for t in range(sample.term_count):
        term = sample.terms + t
        for i in range(term.real):
            term.weights[i] = sample.weights[term.unit_of[i]]
        for i in range(made_up):
            term.weights[term.real + i] = sample.weights[sample.units + i] * term.rows_each
        weigh(&term.items, term.weights)
        fit(&term.items, statistic, &term.fit)
        if term.fit.estimate == term.fit.estimate and term.size > 0.0:
            value += share_of(sample, term) * term.fit.estimate
            shares += share_of(sample, term)
    value /= shares
    for t in range(sample.term_count):
        term, c = sample.terms + t, &sample.terms[t].fit
        if c.estimate == c.estimate and term.size > 0.0:
            factor = share_of(sample, term) / c.expected
            on_expected = factor * c.observed / c.expected + sample.by_expected * term.size * (c.estimate - value)
            gradient(&term.items, c, on_expected, factor, term.spare)
            factor = weight / (c.units * shares)
            for i in range(term.real):
                sample.influences[term.unit_of[i]] += factor * term.spare[i]
            for i in range(made_up):
                sample.influences[sample.units + i] += factor * term.rows_each * term.spare[term.real + i]
    return value


cdef void start(Sample *sample, double scale, double below, double above) noexcept nogil:
    """Weigh the real units by their frequencies, and each kind of made-up unit by so many units in all."""
    cdef Py_ssize_t i, agreed = sample.units + sample.guessed
    for i in range(sample.n):
        sample.real[i] = sample.frequencies[i] / sample.total if i < sample.units else 0.0
        sample.weights[i] = scale * sample.frequencies[i]
        sample.weights[i] *= 1.0 if i < sample.units else below if i < agreed else above
    for i in range(agreed + sample.agreed, sample.n):
        sample.weights[i] = 0.0


cdef struct Moments:
    double error  # of the mean influence of so many units
    double mean  # of the real units' influences
    double effective  # the number of units over the kurtosis of the influences


cdef inline Moments moments(const Sample *sample) noexcept nogil:
    cdef double sums[4]
    vectors().moments(sample.weights, sample.real, sample.influences, sample.n, sums)
    cdef double square = sums[1] / sums[0]
    return Moments(sqrt(square / sample.total), sums[3], sample.total * square * square * sums[0] / sums[2])


cdef inline bint is_like_a_mean(int statistic) noexcept nogil:
    """Whether chance agreement hardly follows the sample. At the same settings, these cover less than κ's kin."""
    return statistic == PERCENT_AGREEMENT or statistic == BENNETT_S or statistic == GWET_AC1


cdef double walk(Sample *sample, int statistic, double value, double direction, double critical) noexcept nogil:
    """One limit: tilt the weights until the real units' score reaches `critical`."""
    cdef double score = 0.0, before, last, step
    cdef double made_up = 2.0 if is_like_a_mean(statistic) else 1.0  # their weight, in units
    cdef Moments m
    cdef int _
    start(sample, BOUNDLESS, made_up * (direction < 0.0), made_up * (direction > 0.0))
    for _ in range(300):
        before, last = score, value
        value, m = evaluate(sample, statistic), moments(sample)
        if not m.error > 1e-9 / sample.total:
            return value if value == value else last
        score = -direction * m.mean / m.error
        if score >= critical:
            return last + (value - last) * (critical - before) / (score - before)
        step = min(STEP * sqrt(max(m.effective / 12.0, 1.0)), 2.1)  # the straighter the path, the longer
        vectors().tilt(sample.influences, direction * step / (m.error * sample.total), sample.n, sample.weights)
    return value


cdef inline double student(double z, double degrees) noexcept nogil:
    """Student's quantile for a normal one, by Fisher's expansion."""
    cdef double s = z * z, first = (s + 1.0) / 4.0, second = ((5.0 * s + 16.0) * s + 3.0) / 96.0
    cdef double third = (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / 384.0
    cdef double fourth = ((((79.0 * s + 776.0) * s + 1482.0) * s - 1920.0) * s - 945.0) / 92160.0
    return z * (1.0 + (first + (second + (third + fourth / degrees) / degrees) / degrees) / degrees)


cdef void find_limits(Sample *sample, int statistic, double z, double *limits) noexcept nogil:
    """Those of the population's value, which the caller widens if need be to hold its estimate."""
    cdef double degrees = sample.total + 2.0 if is_like_a_mean(statistic) else 2.0 * sample.total + 3.0
    cdef double critical = student(z, degrees), value
    cdef Moments m
    start(sample, BOUNDLESS, 0.0, 0.0)
    value, m = evaluate(sample, statistic), moments(sample)
    if not sample.total > 1.0:
        limits[0] = limits[1] = NAN
    elif statistic == PERCENT_AGREEMENT and sample.term_count == 1 and sample.terms.items.metric.size == 1:
        limits[0], limits[1] = sample.total / (sample.total + z * z), 1.0  # no item can be made up: Wilson's
    elif m.effective >= STRAIGHT and m.error > 1e-9 / sample.total:
        limits[0], limits[1] = value - critical * m.error, value + critical * m.error
    elif value == value:
        limits[0] = min(walk(sample, statistic, value, -1.0, critical), value)
        limits[0] = max(limits[0], min(-1.0, 2.0 * value + 1.0))  # a vanishing expected disagreement leaves no bound
        limits[1] = max(walk(sample, statistic, value, 1.0, critical), value)
    else:  # one category alone leaves Ir² a value, but says nothing of the population's
        limits[0], limits[1] = -1.0, 1.0


cdef void all_limits(Sample *sample, const Chosen *chosen, double z, double *limits) noexcept nogil:
    """Low and high for each statistic. Those that share a path walk it once."""
    cdef double found[STATISTIC_COUNT][2]
    cdef int k, statistic, path, done = 0
    cdef double expected
    start(sample, 1.0, 0.0, 0.0)
    evaluate(sample, PERCENT_AGREEMENT)
    cdef bint balanced = sample.term_count == 1 and sample.terms.items.even_size > 0.0  # then α and Ir² tend to π
    cdef bint plain = sample.term_count == 1 and sample.terms.items.metric.kind != RANKS
    for k in range(chosen.count):
        path = statistic = chosen.indices[k]
        if balanced and (statistic == KRIPPENDORFF_ALPHA or statistic == VAN_OEST_IR2):
            path = SCOTT_PI
        elif plain and statistic == BENNETT_S:
            path = PERCENT_AGREEMENT
        if not done >> path & 1:
            find_limits(sample, path, z, found[path])
            done |= 1 << path
        limits[2 * k], limits[2 * k + 1] = found[path][0], found[path][1]
        if statistic == BENNETT_S and plain:
            fit(&sample.terms.items, BENNETT_S, &sample.terms.fit)
            expected = sample.terms.fit.expected
            limits[2 * k] = 1.0 - (1.0 - found[path][0]) / expected
            limits[2 * k + 1] = 1.0 - (1.0 - found[path][1]) / expected


cdef bint score_limits(
    const Entries *entries, const double *frequencies, Metric metric, const int32_t *order, const Chosen *chosen,
    double z, double *limits
) noexcept nogil:
    """Low and high for each statistic of some items. False if there is no memory."""
    cdef Sample sample
    cdef bint opened = open_sample(&sample, 1, entries.count)
    opened = opened and open_term(sample.terms, &sample, entries, frequencies, NULL, metric, order)
    if opened:
        all_limits(&sample, chosen, z, limits)
    close_sample(&sample)
    return opened


cdef struct Job:
    const Entries *entries
    Metric metric
    Chosen chosen
    const double *weights
    double z
    double *out
    bint failed


cdef void limits_of_row(void *context, Py_ssize_t b) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef const double *weights = job.weights + b * job.entries.count
    if not score_limits(job.entries, weights, job.metric, NULL, &job.chosen, job.z, job.out + 2 * b):
        job.failed = True


def limits_of_weightings(
    Rated rated not None, const double[:, ::1] weights not None, int statistic, double z, int threads
):
    """One statistic's limits under each row of weights, shaped (rows, 2)."""
    cdef double[:, ::1] out = np.empty((weights.shape[0], 2))
    cdef Job job
    job.entries, job.metric, job.weights, job.z = &rated.entries, rated.distances.metric, &weights[0, 0], z
    job.chosen.count, job.chosen.indices[0], job.out, job.failed = 1, statistic, &out[0, 0], False
    run_items(limits_of_row, &job, weights.shape[0], 3e4, threads)
    if job.failed:
        raise MemoryError
    return np.asarray(out)


cdef class Sampled:
    """Sets of ratings on common units, with the average of their coefficients. One thread may use it at a time.

    Each term is (ratings, the unit of each item, its raters in a fixed order, its size). A lone term may have None for
    its units: its items are then the units.
    """

    cdef Sample sample
    cdef list terms

    def __cinit__(self, list terms not None, const double[::1] frequencies not None, bint by_expected=False):
        cdef Rated rated
        cdef const int64_t[::1] unit_of
        cdef const int32_t[::1] order
        self.terms = terms
        if not open_sample(&self.sample, len(terms), frequencies.shape[0]):
            raise MemoryError
        self.sample.by_expected, self.sample.total = by_expected, np.sum(frequencies)
        cdef double[::1] own = <double[:frequencies.shape[0]]>self.sample.frequencies
        if terms[0][1] is not None:
            own[:] = frequencies
        for t, (rated, unit_of, order, size) in enumerate(terms):
            self.sample.terms[t].size = size
            if not open_term(
                self.sample.terms + <Py_ssize_t>t, &self.sample, &rated.entries, &frequencies[0],
                &unit_of[0] if unit_of is not None else NULL, rated.distances.metric,
                &order[0] if order is not None else NULL,
            ):
                raise MemoryError

    def __dealloc__(self):
        close_sample(&self.sample)

    def evaluate(self, int statistic, const double[::1] times not None):
        """The coefficient with each unit counted some times, and each unit's influence on it."""
        cdef Py_ssize_t i
        for i in range(self.sample.n):
            self.sample.weights[i] = times[i] if i < self.sample.units else 0.0
        value = evaluate(&self.sample, statistic)
        return value, np.array(<double[:self.sample.units]>self.sample.influences)

    def limits(self, tuple statistics not None, double z):
        """Low and high for each statistic, for a normal quantile. Terms that lack one stay out of its path."""
        cdef double[:, ::1] out = np.empty((len(statistics), 2))
        cdef Chosen chosen = choose(statistics)
        cdef Py_ssize_t k, t
        if self.sample.term_count == 1:
            with nogil:
                all_limits(&self.sample, &chosen, z, &out[0, 0])
            return np.asarray(out)
        for k in range(chosen.count):
            start(&self.sample, 1.0, 0.0, 0.0)
            evaluate(&self.sample, chosen.indices[k])
            for t in range(self.sample.term_count):
                self.sample.terms[t].size *= self.sample.terms[t].fit.estimate == self.sample.terms[t].fit.estimate
            find_limits(&self.sample, chosen.indices[k], z, &out[k, 0])
            for t in range(self.sample.term_count):
                self.sample.terms[t].size = self.terms[t][3]
        return np.asarray(out)
