"""The panel model's integrals. Each step has one shared normal, so each is a sum over nodes and over who is certain."""

from libc.math cimport M_PI, exp, sqrt
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memset

from ira._core.gaussian cimport RULE_SIZE, node, node_weight, upper_tail
from ira._core.model cimport correlate
from ira._core.panel cimport Panel
from ira._core.panel_layout cimport MOST_KINDS, Design
from ira._core.parallel cimport run_items

import numpy as np


cdef enum:
    MOST_NODES = 16384  # twelve separate steps take under 8,000

# What happens to a pair of raters: both are right, only the second, only the first, or neither.
cdef enum:
    BOTH_RIGHT, FIRST_WRONG, SECOND_WRONG, BOTH_WRONG, OUTCOMES

# A rule for the shared normal, and at each node each kind's probability of its good side and of its bad one.
cdef struct Rule:
    int size
    double *weights
    double *good  # a row for each kind
    double *bad

cdef struct Job:
    const Design **designs
    bint independent
    double *means  # for each model: the outcomes of an average pair, then their part that is true agreement
    double *pairs  # NULL, or the outcomes for each two kinds of the one model
    bint failed


cdef int place_nodes(
    const Design *d, const double *probits, double shift, double rho, double *x, double *w
) noexcept nogil:
    """Gauss-Legendre panels, which are narrow where a rater's probability changes and wide elsewhere."""
    cdef double width = max(sqrt((1.0 - rho) / rho), 1e-13)  # of the step in a rater's probability
    cdef double fine = min(6.0 / sqrt(1.0 + d.raters / (width * width)), 4.0)
    cdef double at = -8.5, worst = 0.0, step, middle
    cdef int kind, i, size = 0
    for kind in range(d.kinds):
        worst = max(worst, d.wrong[kind] + shift)
    while at < 8.5 + worst + 0.5 * sqrt(<double>d.raters) * (1.0 + worst):  # the certain raters push it upwards
        step = 4.0
        for kind in range(d.kinds):
            middle = (probits[kind] + shift) / sqrt(rho)
            if at < middle + 8.5 * width:
                step = min(step, max(middle - 8.5 * width - at, fine))
        for i in range(RULE_SIZE):
            x[size] = at + step * node(i)
            w[size] = step * node_weight(i) * exp(-0.5 * x[size] * x[size]) / sqrt(2.0 * M_PI)
            size += 1
        at += step
    return size


cdef void make_rule(
    const Design *d, const double *probits, double shift, double rho, double *x, Rule *rule
) noexcept nogil:
    cdef double spread = max(sqrt(1.0 - rho), 1e-13), z, tail
    cdef int kind, g
    x[0], rule.weights[0], rule.size = 0.0, 1.0, 1
    if rho > 0.0:
        rule.size = place_nodes(d, probits, shift, rho, x, rule.weights)
    for kind in range(d.kinds):
        for g in range(rule.size):
            z = (sqrt(rho) * x[g] - (probits[kind] + shift)) / spread
            tail = upper_tail(max(z, -z)) if -37.0 < z < 12.0 else 0.0
            rule.good[kind * rule.size + g] = 1.0 - tail if z > 0.0 else tail
            rule.bad[kind * rule.size + g] = tail if z > 0.0 else 1.0 - tail


cdef inline void multiply(double *values, const double *factors, int times, int size) noexcept nogil:
    cdef int g, _
    for _ in range(times):
        for g in range(size):
            values[g] *= factors[g]


cdef inline double total(const double *values, int size) noexcept nogil:
    cdef double[4] parts = [0, 0, 0, 0]
    cdef int g
    for g in range(size):
        parts[g & 3] += values[g]
    return (parts[0] + parts[1]) + (parts[2] + parts[3])


cdef inline void add(double *sums, double factor, const double *values, int size) noexcept nogil:
    cdef int g
    for g in range(size):
        sums[g] += factor * values[g]


# While the states are walked: the two integrands with the kinds so far, and what is summed over the states.
cdef struct Walk:
    const Design *d
    Rule certainty, correctness
    double *integrands  # two rows for each number of kinds
    int certain[MOST_KINDS]
    double both_certain[MOST_KINDS][MOST_KINDS]
    double *one_unsure  # for each two kinds, a density of the shared correctness: where the first alone is uncertain
    double *both_unsure


cdef void add_state(Walk *walk, double probability, const double *density) noexcept nogil:
    """Count the ordered pairs of raters in a state, by their kinds and by who is certain."""
    cdef const Design *d = walk.d
    cdef int size = walk.correctness.size, a, b, unsure, pairs
    cdef double scale = probability / total(density, size)
    for a in range(d.kinds):
        unsure = d.count[a] - walk.certain[a]
        for b in range(d.kinds):
            walk.both_certain[a][b] += probability * walk.certain[a] * (walk.certain[b] - (a == b))
            pairs = unsure * walk.certain[b]
            if pairs:
                add(walk.one_unsure + (a * d.kinds + b) * size, pairs * scale, density, size)
            pairs = unsure * (d.count[b] - walk.certain[b] - (a == b))
            if pairs and a <= b:
                add(walk.both_unsure + (a * d.kinds + b) * size, pairs * scale, density, size)


cdef void walk_states(Walk *walk, int kind, double ways) noexcept nogil:
    cdef int first = walk.certainty.size, second = walk.correctness.size, count, certain, g
    cdef double *given = walk.integrands + kind * (first + second)
    cdef double *own = given + first + second
    if kind == walk.d.kinds:
        add_state(walk, ways * total(given, first), given + first)
        return
    count = walk.d.count[kind]
    for certain in range(count + 1):
        for g in range(first + second):
            own[g] = given[g]
        multiply(own, walk.certainty.good + kind * first, certain, first)
        multiply(own, walk.certainty.bad + kind * first, count - certain, first)
        multiply(own + first, walk.correctness.good + kind * second, certain, second)
        walk.certain[kind] = certain
        walk_states(walk, kind + 1, ways)
        ways *= (count - certain) / (certain + 1.0)


cdef void add_pairs(const Walk *walk, int level, double rho, double *means, double *pairs) noexcept nogil:
    """Add one class of difficulty. The paper's γ discounts an agreement once for each uncertain rater."""
    cdef const Design *d = walk.d
    cdef const Rule *rule = &walk.correctness
    cdef int a, b, g, k, size = rule.size
    cdef double share = d.share[level] / (d.raters * (d.raters - 1.0)), gamma, first, second, both, count
    cdef double one[OUTCOMES]
    cdef double two[OUTCOMES]
    for a in range(d.kinds):
        for b in range(a, d.kinds):
            memset(one, 0, sizeof(one))
            memset(two, 0, sizeof(two))
            for g in range(size):
                first = walk.one_unsure[(a * d.kinds + b) * size + g]
                second = walk.one_unsure[(b * d.kinds + a) * size + g]
                both = walk.both_unsure[(a * d.kinds + b) * size + g]
                one[BOTH_RIGHT] += first * rule.good[a * size + g] + second * rule.good[b * size + g]
                one[FIRST_WRONG] += first * rule.bad[a * size + g]
                one[SECOND_WRONG] += second * rule.bad[b * size + g]
                two[BOTH_RIGHT] += both * rule.good[a * size + g] * rule.good[b * size + g]
                two[FIRST_WRONG] += both * rule.bad[a * size + g] * rule.good[b * size + g]
                two[SECOND_WRONG] += both * rule.good[a * size + g] * rule.bad[b * size + g]
                two[BOTH_WRONG] += both * rule.bad[a * size + g] * rule.bad[b * size + g]
            first, second = upper_tail(-d.wrong[a] - d.shift[level]), upper_tail(-d.wrong[b] - d.shift[level])
            gamma, count = correlate(first, second, rho).phi, max(d.count[a] * (d.count[b] - (a == b)), 1)
            for k in range(OUTCOMES):
                both = walk.both_certain[a][b] if k == BOTH_RIGHT else 0.0
                means[k] += (1 + (a != b)) * share * (both + one[k] + two[k])
                means[OUTCOMES + k] += (1 + (a != b)) * share * (both + gamma * (one[k] + gamma * two[k]))
                if pairs != NULL:
                    pairs[(a * d.kinds + b) * OUTCOMES + k] += d.share[level] * (both + one[k] + two[k]) / count


cdef void solve(void *context, Py_ssize_t index) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef const Design *d = job.designs[index]
    cdef double rho_u = 0.0 if job.independent else d.rho_u, rho_c = 0.0 if job.independent else d.rho_c
    cdef Py_ssize_t room = 1 if rho_u == rho_c == 0.0 else <int>MOST_NODES, rule = (1 + 2 * d.kinds) * room
    cdef double *memory = <double *>malloc((2 * rule + room) * sizeof(double))
    cdef Walk walk
    cdef int level, g, first, second
    job.failed |= memory == NULL
    for level in range(d.classes if memory != NULL else 0):
        memset(&walk, 0, sizeof(Walk))
        walk.d = d
        walk.certainty = Rule(0, memory, memory + room, memory + (1 + d.kinds) * room)
        walk.correctness = Rule(0, memory + rule, memory + rule + room, memory + rule + (1 + d.kinds) * room)
        make_rule(d, d.unsure, d.shift[level], rho_u, memory + 2 * rule, &walk.certainty)
        make_rule(d, d.wrong, d.shift[level], rho_c, memory + 2 * rule, &walk.correctness)
        first, second = walk.certainty.size, walk.correctness.size
        walk.integrands = <double *>calloc((d.kinds + 1) * (first + second) + 2 * d.kinds * d.kinds * second, 8)
        if walk.integrands == NULL:
            job.failed = True
            break
        walk.one_unsure = walk.integrands + (d.kinds + 1) * (first + second)
        walk.both_unsure = walk.one_unsure + d.kinds * d.kinds * second
        for g in range(first):
            walk.integrands[g] = walk.certainty.weights[g]
        for g in range(second):
            walk.integrands[first + g] = walk.correctness.weights[g]
        walk_states(&walk, 0, 1.0)
        add_pairs(&walk, level, rho_c, job.means + 2 * OUTCOMES * index, job.pairs)
        free(walk.integrands)
    free(memory)


cdef object run(list panels, bint independent, double *pairs, int threads):
    cdef double[:, :, ::1] means = np.zeros((len(panels), 2, OUTCOMES))
    cdef Job job = Job(NULL, independent, &means[0, 0, 0], pairs, False)
    cdef Py_ssize_t i, most = 1
    job.designs = <const Design **>malloc(len(panels) * sizeof(void *))
    if job.designs == NULL:
        raise MemoryError
    try:
        for i in range(len(panels)):
            job.designs[i] = &(<Panel?>panels[i]).design
            most = max(most, job.designs[i].states * job.designs[i].classes)
        run_items(solve, &job, len(panels), (50.0 if independent else 5e3) * (most + 10), threads)
    finally:
        free(job.designs)
    if job.failed:
        raise MemoryError
    return np.asarray(means)


def mean_outcomes(list panels not None, bint independent, int threads):
    """Shaped (models, 2, 4): the outcomes of an average pair, then their part that counts as true agreement.

    The outcomes are that both are right, one is wrong (in two parts), and both are.
    `independent` drops the correlations.
    """
    return run(panels, independent, NULL, threads)


def pair_outcomes(Panel panel not None):
    """Shaped (raters, raters, 2, 2): the probabilities that two different raters are right (0) or wrong (1)."""
    cdef const Design *d = &panel.design
    cdef double[:, :, ::1] out = np.zeros((d.kinds, d.kinds, OUTCOMES))
    run([panel], False, &out[0, 0, 0], 1)
    upper = np.asarray(out).reshape(d.kinds, d.kinds, 2, 2).swapaxes(2, 3)
    by_kind = np.where(np.tri(d.kinds, k=-1, dtype=bool)[:, :, None, None], upper.transpose(1, 0, 3, 2), upper)
    kinds = np.empty(d.raters, dtype=np.intp)
    kinds[[d.column[k] for k in range(d.raters)]] = np.repeat(np.arange(d.kinds), [d.count[k] for k in range(d.kinds)])
    return by_kind[np.ix_(kinds, kinds)]
