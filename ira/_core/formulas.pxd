"""The ten statistics of the table [[a, b], [c, d]], their variances and the paper's intervals.

Every path inlines these functions. Each statistic is written as gain / (gain + loss) with loss >= 0, and each
delta-method variance as the sum of count * derivative^2. These equal the paper's forms, but nothing large cancels:
counts up to 10^15 keep their accuracy, perfect agreement gives exactly 1, and 0/0 gives NaN.

Throughout, m = b + c, n is the total, and x = 2a + m and y = 2d + m count the positive and the negative ratings.
"""

from libc.math cimport NAN, sqrt

from ira._core.elementary cimport exponential, log_ratio


# In the order of ira.STATISTICS.
cdef enum:
    PERCENT_AGREEMENT, GWET_AC1, YULE_Y, BENNETT_S, MAXWELL_R11
    MAK_RHO, COHEN_KAPPA, KRIPPENDORFF_ALPHA, VAN_OEST_IR2, SCOTT_PI
    STATISTIC_COUNT


# The variance is top / bottom. A study tests coverage without dividing.
ctypedef struct Fit:
    double estimate
    double top
    double bottom

ctypedef struct Summary:
    double estimate
    double se
    double low
    double high


cdef inline double square(double x) noexcept nogil:
    return x * x


cdef inline Fit make_fit(double gain, double loss, double top, double bottom) noexcept nogil:
    cdef Fit fit
    fit.estimate = gain / (gain + loss)
    fit.estimate = -1.0 if -1.0 > fit.estimate else fit.estimate  # rounding, at huge counts
    fit.top = top
    fit.bottom = bottom
    return fit


cdef inline Fit fit_percent(double a, double b, double c, double d) noexcept nogil:
    cdef double m = b + c, n = a + d + m
    return make_fit(a + d, m, (a + d) * m, n * n * n)


cdef inline Fit fit_s(double a, double b, double c, double d) noexcept nogil:
    cdef double m = b + c
    cdef Fit percent = fit_percent(a, b, c, d)
    return make_fit(a + d - m, m + m, 4.0 * percent.top, percent.bottom)


cdef inline Fit fit_ac1(double a, double b, double c, double d) noexcept nogil:
    cdef double m = b + c, n = a + d + m, x = a + a + m, y = d + d + m
    cdef double gain = 2.0 * (a * a + d * d) - m * m, loss = (n + n) * m
    cdef double tilt = (n + n) * (a - d)
    cdef double top = m * m * (a * square(x * y + tilt) + d * square(x * y - tilt))
    top += m * square(n * n * (a + d) + (m + n) * square(a - d))
    return make_fit(gain, loss, 4.0 * top, square(square(gain + loss)))


cdef inline Fit fit_kappa(double a, double b, double c, double d) noexcept nogil:
    cdef double m = b + c, n = a + d + m, cross = a * d - b * c
    cdef double gain = cross + cross, loss = n * m, shared = cross * (m + n)
    cdef double top = m * m * (a * square((d + b) * (d + c)) + d * square((a + b) * (a + c)))
    top += b * square(c * loss + shared) + c * square(b * loss + shared)
    return make_fit(gain, loss, 4.0 * top, square(square(gain + loss)))


cdef inline double pi_gain(double a, double m, double d) noexcept nogil:
    return 4.0 * (a * d) - m * m


cdef inline Fit fit_pi(double a, double b, double c, double d) noexcept nogil:
    cdef double m = b + c, n = a + d + m, x = a + a + m, y = d + d + m
    cdef double top = m * m * (a * square(y * y) + d * square(x * x))
    top += m * square((m + n) * (4.0 * (a * d)) + m * m * (a + d))
    return make_fit(pi_gain(a, m, d), (n + n) * m, 4.0 * top, square(square(x * y)))


cdef inline Fit fit_alpha(double a, double b, double c, double d) noexcept nogil:
    """The paper's variance of alpha can be negative, so it takes that of pi."""
    cdef double m = b + c, n = a + d + m
    cdef Fit pi = fit_pi(a, b, c, d)
    return make_fit(pi_gain(a, m, d) + m, (n + n - 1.0) * m, pi.top, pi.bottom)


cdef inline Fit bloch_kraemer(double gain, double loss, double a, double m, double d) noexcept nogil:
    """The estimate gain / (gain + loss), with Bloch and Kraemer's variance at that estimate."""
    cdef double n = a + d + m, spread = (a + a + m) * (d + d + m), whole = gain + loss
    cdef double top = loss * (loss * (loss - gain) * spread + (n + n) * n * gain * (whole + loss))
    cdef double bottom = n * spread * (whole * whole * whole)
    return make_fit(gain, loss, top if top > 0.0 else 0.0, bottom if loss > 0.0 else 1.0)


cdef inline Fit fit_r11(double a, double b, double c, double d) noexcept nogil:
    cdef double m = b + c, cross = a * d - b * c
    return bloch_kraemer(cross + cross, m * (a + d) + 4.0 * (b * c), a, m, d)


cdef inline Fit fit_rho(double a, double b, double c, double d) noexcept nogil:
    cdef double m = b + c, n = a + d + m
    return bloch_kraemer(pi_gain(a, m, d) + m, (m + m) * (n - 1.0), a, m, d)


cdef inline Fit fit_ir2(double a, double b, double c, double d) noexcept nogil:
    cdef double m = b + c, n = a + d + m
    return bloch_kraemer(n * pi_gain(a, m, d) + (n + n + 1.0) * (a + d - m), (m + m) * square(n + 1.0), a, m, d)


cdef inline Fit fit_log_odds(double a, double b, double c, double d) noexcept nogil:
    """The log odds ratio, which is 4 atanh(Y), with Woolf's variance."""
    cdef Fit fit
    fit.estimate = log_ratio(a * d, b * c)
    fit.top = (a + d) * (b * c) + (b + c) * (a * d)
    fit.bottom = (a * d) * (b * c)
    return fit


cdef inline Fit fit_y(double a, double b, double c, double d) noexcept nogil:
    """With an empty cell the variance is 0/0."""
    cdef Fit odds = fit_log_odds(a, b, c, d)
    cdef double root = sqrt(odds.bottom)
    # sqrt(ad) - sqrt(bc) and 2 sqrt(bc), both times sqrt(ad) + sqrt(bc): one root instead of two.
    cdef double gain = a * d - b * c, loss = 2.0 * (b * c + root)
    # (1 - Y^2)^2 / 16 is abcd / (gain + loss)^2.
    return make_fit(gain, loss, odds.top * odds.bottom, odds.bottom * square(gain + loss))


cdef inline Fit bonett_price(double a, double b, double c, double d) noexcept nogil:
    """Centre and variance of Y's interval, on the scale of the log odds ratio."""
    return fit_log_odds(a + 0.5, b + 0.5, c + 0.5, d + 0.5)


cdef inline double y_of_log_odds(double log_odds) noexcept nogil:
    cdef double half = 0.5 * log_odds
    half = 600.0 if half > 600.0 else half
    cdef double root = exponential(-600.0 if half < -600.0 else half)
    return (root - 1.0) / (root + 1.0)


cdef inline Fit fit_statistic(int statistic, double a, double b, double c, double d, double correction) noexcept nogil:
    if statistic == PERCENT_AGREEMENT:
        return fit_percent(a, b, c, d)
    if statistic == GWET_AC1:
        return fit_ac1(a, b, c, d)
    if statistic == YULE_Y:
        return fit_y(a + correction, b + correction, c + correction, d + correction)
    if statistic == BENNETT_S:
        return fit_s(a, b, c, d)
    if statistic == MAXWELL_R11:
        return fit_r11(a, b, c, d)
    if statistic == MAK_RHO:
        return fit_rho(a, b, c, d)
    if statistic == COHEN_KAPPA:
        return fit_kappa(a, b, c, d)
    if statistic == KRIPPENDORFF_ALPHA:
        return fit_alpha(a, b, c, d)
    if statistic == VAN_OEST_IR2:
        return fit_ir2(a, b, c, d)
    return fit_pi(a, b, c, d)


cdef inline int population_statistic(int statistic) noexcept nogil:
    """Alpha, rho and Ir^2 tend to pi as n grows."""
    return SCOTT_PI if statistic in (KRIPPENDORFF_ALPHA, MAK_RHO, VAN_OEST_IR2) else statistic


cdef inline Summary summarise(
    int statistic, double a, double b, double c, double d, double correction, double critical, double inflation
) noexcept nogil:
    """Estimate, standard error and the paper's interval; the variance is multiplied by `inflation`."""
    cdef Fit fit = fit_statistic(statistic, a, b, c, d, correction), odds
    cdef double reach, floor = 0.0 if statistic == PERCENT_AGREEMENT else -1.0
    cdef Summary result
    result.estimate = fit.estimate
    result.se = sqrt(inflation * fit.top / fit.bottom)
    if statistic == YULE_Y:
        odds = bonett_price(a, b, c, d)
        reach = critical * sqrt(inflation * odds.top / odds.bottom)
        result.low = y_of_log_odds(odds.estimate - reach)
        result.high = y_of_log_odds(odds.estimate + reach)
    else:
        result.low = fit.estimate - critical * result.se
        result.high = fit.estimate + critical * result.se
        result.low = floor if result.low < floor else result.low
        result.high = 1.0 if result.high > 1.0 else result.high
    cdef bint defined = fit.estimate == fit.estimate
    result.se = result.se if defined else NAN
    result.low = result.low if defined else NAN
    result.high = result.high if defined else NAN
    return result
