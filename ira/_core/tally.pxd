"""The sums that a study keeps instead of its replicates. Eight lanes, added in a fixed order."""

from ira._core.formulas cimport (
    BENNETT_S,
    COHEN_KAPPA,
    GWET_AC1,
    KRIPPENDORFF_ALPHA,
    MAK_RHO,
    MAXWELL_R11,
    PERCENT_AGREEMENT,
    SCOTT_PI,
    STATISTIC_COUNT,
    VAN_OEST_IR2,
    YULE_Y,
    Fit,
    bonett_price,
    fit_statistic,
    square,
)
from ira._core.lanes cimport Reals, r_add, r_all, r_keep_le, r_load, r_mul, r_store
from ira._core.layout cimport COVERED, DEFINED, ERROR, GROUP, SQUARED_ERROR, Question, Tables, Tally


ctypedef struct Outcomes:
    double error[STATISTIC_COUNT][GROUP]  # estimate - target; NaN where undefined
    double slack[STATISTIC_COUNT][GROUP]  # at least 0 where the interval covers the target


cdef inline void add_outcomes(
    Tally *tally, const double *errors, const double *slacks, int count, const double *times
) noexcept nogil:
    cdef Reals defined = r_load(tally.lanes[DEFINED]), total = r_load(tally.lanes[ERROR])
    cdef Reals squares = r_load(tally.lanes[SQUARED_ERROR]), covered = r_load(tally.lanes[COVERED])
    cdef Reals error, counted, term
    cdef int i
    for i in range(0, count, 8):
        error = r_load(errors + i)
        counted = r_keep_le(error, error, r_all(1.0) if times == NULL else r_load(times + i))
        error = r_keep_le(error, error, error)
        defined = r_add(defined, counted)
        term = error if times == NULL else r_mul(error, counted)
        total = r_add(total, term)
        squares = r_add(squares, r_mul(term, error))
        covered = r_add(covered, r_keep_le(r_all(0.0), r_load(slacks + i), counted))
    r_store(tally.lanes[DEFINED], defined)
    r_store(tally.lanes[ERROR], total)
    r_store(tally.lanes[SQUARED_ERROR], squares)
    r_store(tally.lanes[COVERED], covered)


cdef inline void judge(Outcomes *out, int k, int i, const Question *question, const Tables *t) noexcept nogil:
    """Compare statistic k of table i with its target. Targets lie in [-1, 1], so clipping cannot matter."""
    cdef Fit fit = fit_statistic(k, t.a[i], t.b[i], t.c[i], t.d[i], question.correction)
    cdef double miss = fit.estimate - question.target[k]
    out.error[k][i] = miss
    if k == YULE_Y:
        fit = bonett_price(t.a[i], t.b[i], t.c[i], t.d[i])
        miss = fit.estimate - question.log_odds_target
    out.slack[k][i] = square(question.critical) * fit.top - square(miss) * fit.bottom


cdef inline void tally_group(
    Tally *tallies, const Question *question, const Tables *tables, int count, const double *times
) noexcept nogil:
    """Add a multiple of eight tables to the ten tallies, each once or `times` times. NaN counts for nothing."""
    cdef Outcomes out
    cdef int i, k
    # Each loop has a like share of divisions and of other arithmetic, which the processor overlaps.
    for i in range(count):
        judge(&out, PERCENT_AGREEMENT, i, question, tables)
        judge(&out, BENNETT_S, i, question, tables)
        judge(&out, GWET_AC1, i, question, tables)
        judge(&out, COHEN_KAPPA, i, question, tables)
        judge(&out, MAXWELL_R11, i, question, tables)
    for i in range(count):
        judge(&out, SCOTT_PI, i, question, tables)
        judge(&out, KRIPPENDORFF_ALPHA, i, question, tables)
        judge(&out, MAK_RHO, i, question, tables)
        judge(&out, VAN_OEST_IR2, i, question, tables)
    for i in range(count):
        judge(&out, YULE_Y, i, question, tables)
    for k in range(STATISTIC_COUNT):
        add_outcomes(&tallies[k], out.error[k], out.slack[k], count, times)
