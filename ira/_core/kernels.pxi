# The kernels of one CPU path. path_*.pyx each include this file and are compiled for their own instruction set.

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport NAN
from libc.stdint cimport int8_t, int64_t, uint64_t

from ira._core cimport formulas
from ira._core.distinct cimport list_tables, note_tables
from ira._core.latent cimport draw_latent_tables
from ira._core.layout cimport (
    BIT_SLICED_LIMIT,
    GROUP,
    LATENT,
    Distinct,
    Generator,
    Kernels,
    LatentModel,
    Question,
    Sampler,
    Summaries,
    Tables,
    Tally,
    Values,
    Weights,
)
from ira._core.multinomial cimport draw_bit_sliced, draw_by_binomials
from ira._core.panel_draw cimport draw_panel_items
from ira._core.panel_layout cimport PanelSampler, Scratch
from ira._core.rng cimport fill_bits, seed_generator
from ira._core.tally cimport add_outcomes, tally_group
from ira._core.weighting cimport binomial_weights, weigh_rows


cdef extern from *:
    """
    typedef double *__restrict ira_unaliased;
    """
    ctypedef double *Unaliased "ira_unaliased"


cdef void seed(Generator *generator, uint64_t key, uint64_t stream) noexcept nogil:
    seed_generator(generator, key, stream)


cdef void fill(Generator *generator, void *out, Py_ssize_t vectors) noexcept nogil:
    fill_bits(generator, out, vectors)


cdef void draw(Generator *generator, const Sampler *sampler, int count, Tables *out) noexcept nogil:
    """Draw the next `count` <= GROUP tables, and fill the rest of the group with NaN."""
    cdef int i
    if sampler.engine == LATENT:
        draw_latent_tables(generator, &sampler.latent, <int>sampler.n, GROUP, out)
    elif sampler.n <= BIT_SLICED_LIMIT:
        draw_bit_sliced(generator, sampler, out)
    else:
        draw_by_binomials(generator, sampler, count, out)
    for i in range(count, GROUP):
        out.a[i] = out.b[i] = out.c[i] = out.d[i] = NAN


cdef void draw_subjects(Generator *generator, const LatentModel *model, int64_t count, int64_t *out) noexcept nogil:
    """Add `count` <= SEGMENT latent subjects to one table."""
    cdef Tables table
    draw_latent_tables(generator, model, <int>count, 1, &table)
    out[0] += <int64_t>table.a[0]
    out[1] += <int64_t>table.b[0]
    out[2] += <int64_t>table.c[0]
    out[3] += <int64_t>table.d[0]


cdef void draw_panel(
    Generator *generator, const PanelSampler *model, Scratch *scratch, int8_t *out, Py_ssize_t step
) noexcept nogil:
    draw_panel_items(generator, model, scratch, out, step)


cdef void tally(Tally *tallies, const Question *question, const Tables *tables) noexcept nogil:
    tally_group(tallies, question, tables, GROUP, NULL)


cdef void note(Distinct *seen, const Tables *tables, int count) noexcept nogil:
    note_tables(seen, tables, count)


cdef void tally_distinct(Tally *tallies, const Question *question, const Distinct *seen, int n) noexcept nogil:
    cdef Tables tables
    cdef double times[GROUP]
    cdef int first = 1, count
    while first < <int>seen.size:
        count = min(<int>seen.size - first, <int>GROUP)
        list_tables(seen, first, count, n, &tables, times)
        tally_group(tallies, question, &tables, (count + 7) & ~7, times)
        first += count


cdef void tally_outcomes(Tally *tally, const double *errors, const double *slacks) noexcept nogil:
    add_outcomes(tally, errors, slacks, GROUP, NULL)


cdef void binomials(
    int n, const double *odds, const double *cuts, const double *reciprocals, bint folded, Weights *out
) noexcept nogil:
    binomial_weights(n, odds, cuts, reciprocals, folded, out)


cdef void weigh(
    const Weights *rows, const Weights *columns, const Values *values, const double *scales, const double *targets,
    double *sums
) noexcept nogil:
    weigh_rows(rows, columns, values, scales, targets, sums)


cdef inline void evaluate_into(
    int k, const Tables *t, double correction, const double *critical, const double *inflation, int count,
    Unaliased estimate, Unaliased se, Unaliased low, Unaliased high
) noexcept nogil:
    cdef formulas.Summary s
    cdef int i
    if se == NULL:
        for i in range(count):
            estimate[i] = formulas.fit_statistic(k, t.a[i], t.b[i], t.c[i], t.d[i], correction).estimate
    elif low == NULL:
        for i in range(count):
            s = formulas.summarise(k, t.a[i], t.b[i], t.c[i], t.d[i], correction, 0.0, inflation[i])
            estimate[i], se[i] = s.estimate, s.se
    else:
        for i in range(count):
            s = formulas.summarise(k, t.a[i], t.b[i], t.c[i], t.d[i], correction, critical[i], inflation[i])
            estimate[i], se[i], low[i], high[i] = s.estimate, s.se, s.low, s.high


cdef inline void evaluate_one(
    int k, const Tables *t, double correction, const double *critical, const double *inflation, const Summaries *out
) noexcept nogil:
    evaluate_into(k, t, correction, critical, inflation, out.count, out.estimate, out.se, out.low, out.high)


cdef void evaluate(
    int k, const Tables *t, double correction, const double *critical, const double *inflation, const Summaries *out
) noexcept nogil:
    """Summarise statistic k on a group. Each branch is compiled for its own k."""
    if k == formulas.PERCENT_AGREEMENT:
        evaluate_one(formulas.PERCENT_AGREEMENT, t, correction, critical, inflation, out)
    elif k == formulas.GWET_AC1:
        evaluate_one(formulas.GWET_AC1, t, correction, critical, inflation, out)
    elif k == formulas.YULE_Y:
        evaluate_one(formulas.YULE_Y, t, correction, critical, inflation, out)
    elif k == formulas.BENNETT_S:
        evaluate_one(formulas.BENNETT_S, t, correction, critical, inflation, out)
    elif k == formulas.MAXWELL_R11:
        evaluate_one(formulas.MAXWELL_R11, t, correction, critical, inflation, out)
    elif k == formulas.MAK_RHO:
        evaluate_one(formulas.MAK_RHO, t, correction, critical, inflation, out)
    elif k == formulas.COHEN_KAPPA:
        evaluate_one(formulas.COHEN_KAPPA, t, correction, critical, inflation, out)
    elif k == formulas.KRIPPENDORFF_ALPHA:
        evaluate_one(formulas.KRIPPENDORFF_ALPHA, t, correction, critical, inflation, out)
    elif k == formulas.VAN_OEST_IR2:
        evaluate_one(formulas.VAN_OEST_IR2, t, correction, critical, inflation, out)
    else:
        evaluate_one(formulas.SCOTT_PI, t, correction, critical, inflation, out)


cdef Kernels table
table.seed = seed
table.fill = fill
table.draw = draw
table.draw_subjects = draw_subjects
table.draw_panel = draw_panel
table.tally = tally
table.tally_outcomes = tally_outcomes
table.note = note
table.tally_distinct = tally_distinct
table.binomials = binomials
table.weigh = weigh
table.evaluate = evaluate

capsule = PyCapsule_New(&table, "ira.kernels", NULL)
