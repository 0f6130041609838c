"""The likeliest cell probabilities at which kappa, r11, pi or AC1 has the value v.

Let m = p10 + p01, w = 1 - m, P = p11 p00 and Q = p10 p01. For a fixed m, each condition is linear in P and Q:

    pi      4P = 2m v / (1 - v) + m^2
    AC1     4P = 1 + w^2 - 2m / (1 - v)
    kappa   P - Q = m v / (2 (1 - v))
    r11     (1 - v) P - (1 + v) Q = v m w / 2

With the counts ordered so that a >= d and b >= c, the log likelihood is concave in P and in Q. So an inner search finds
the one best point for each m, and an outer search runs over the m that allow v. Empty cells need no special case.
"""

from libc.math cimport INFINITY, fabs, sqrt

from ira._core.elementary cimport log_ratio
from ira._core.formulas cimport COHEN_KAPPA, GWET_AC1, MAXWELL_R11, SCOTT_PI, square


ctypedef struct Problem:
    int statistic
    double a, b, c, d  # a >= d and b >= c
    double least, most  # the range of m worth searching
    double v
    double guess  # where the last inner search ended

ctypedef struct Slope:
    double first, second


cdef inline void split(double total, double product, double *larger, double *smaller) noexcept nogil:
    larger[0] = 0.5 * (total + sqrt(max(total * total - 4.0 * product, 0.0)))
    smaller[0] = min(max(product, 0.0) / larger[0], larger[0]) if larger[0] > 0.0 else 0.0


cdef inline Slope pair_slope(double big, double small, double total, double product) noexcept nogil:
    """Derivatives, in the product, of the log likelihood of two cells with a fixed total."""
    cdef Slope slope = Slope(0.0, 0.0)
    cdef double gap, pull
    if small > 0.0:
        slope.first = small / product
        slope.second = -slope.first / product
    if big > small:
        gap = sqrt(max(total * total - 4.0 * product, 0.0))
        pull = 1.0 / (gap * (total + gap))
        slope.first -= 2.0 * (big - small) * pull
        slope.second -= 4.0 * (big - small) * (total + 2.0 * gap) * pull * pull / gap
    return slope


cdef inline void best_products(Problem *t, double m, double *diagonal, double *across) noexcept nogil:
    """The best P and Q on the line alpha P - beta Q = g, by Newton's method inside a bracket."""
    cdef double v = t.v, w = 1.0 - m
    cdef double alpha = 1.0 - v, beta = 1.0 + v if t.statistic == MAXWELL_R11 else alpha
    cdef double g = 0.5 * v * m * (w if t.statistic == MAXWELL_R11 else 1.0)
    cdef double p0 = max(g, 0.0) / alpha, q0 = max(-g, 0.0) / beta
    cdef double end = max(0.0, min((0.25 * w * w - p0) / beta, (0.25 * m * m - q0) / alpha))
    cdef double low = 0.0, high = end, s = t.guess if 0.0 < t.guess < end else 0.5 * end, slope, step
    cdef bint tried_low = False, tried_high = False
    cdef Slope f, h
    cdef int _
    for _ in range(100 if end > 0.0 else 0):
        f, h = pair_slope(t.a, t.d, w, p0 + beta * s), pair_slope(t.b, t.c, m, q0 + alpha * s)
        slope = beta * f.first + alpha * h.first
        if slope > 0.0:
            low = s
        else:
            high = s
        step = -slope / (beta * beta * f.second + alpha * alpha * h.second)
        if high - low <= 1e-13 * high:
            break
        if low <= s + step <= high and step != 0.0:
            s += step
            if fabs(step) <= 1e-6 * min(s, end - s):
                break
        elif slope <= 0.0 and low == 0.0 and not tried_low:  # with an empty cell, the best point may be an end
            s, tried_low = 0.0, True
        elif slope > 0.0 and high == end and not tried_high:
            s, tried_high = end, True
        else:
            s = 0.5 * (low + high)
    if 0.0 < s < end:
        t.guess = s
    diagonal[0], across[0] = p0 + beta * s, q0 + alpha * s


cdef inline void fit_cells(Problem *t, double m, double *p) noexcept nogil:
    cdef double diagonal, across
    if t.statistic == SCOTT_PI or t.statistic == GWET_AC1:
        if t.statistic == SCOTT_PI:
            diagonal = 0.25 * m * (2.0 * t.v / (1.0 - t.v) + m)
        else:
            diagonal = 0.25 * (1.0 + square(1.0 - m) - 2.0 * m / (1.0 - t.v))
        p[2] = m * t.c / (t.b + t.c) if t.b > 0.0 else 0.0
        p[1] = m - p[2]
    else:
        best_products(t, m, &diagonal, &across)
        split(m, across, &p[1], &p[2])
    split(1.0 - m, diagonal, &p[0], &p[3])


cdef inline double deviance(double count, double expected) noexcept nogil:
    """In Poisson's form, which stays accurate at huge counts."""
    if count == 0.0:
        return expected
    return count * log_ratio(count, max(expected, 1e-200)) - (count - expected)


cdef inline double pearson(double count, double expected) noexcept nogil:
    return expected if count == 0.0 else square(count - expected) / expected


cdef inline double misfit(Problem *t, double low, double high, double x, double *p) noexcept nogil:
    """The deviance at a point x of [0, 1]. The cubic straightens the square roots at the ends of m's range."""
    cdef double n = t.a + t.b + t.c + t.d
    fit_cells(t, low + (high - low) * (x * x * (3.0 - 2.0 * x)), p)
    return deviance(t.a, n * p[0]) + deviance(t.b, n * p[1]) + deviance(t.c, n * p[2]) + deviance(t.d, n * p[3])


cdef inline double least_misfit(Problem *t, double low, double high, double *p) noexcept nogil:
    """The best x: a coarse scan, then Brent's minimiser between the best point's neighbours."""
    cdef double scan[7]
    cdef int i, _, best = 0
    for i in range(7):
        scan[i] = misfit(t, low, high, i / 6.0, p)
        if scan[i] < scan[best]:
            best = i
    cdef int before = max(best - 1, 0), after = min(best + 1, 6)
    cdef double left = before / 6.0, right = after / 6.0, x = best / 6.0, second = left, third = right
    cdef double fx = scan[best], f2 = scan[before], f3 = scan[after], step = 1.0, older = 1.0, top, bottom, r, u, fu
    cdef double tolerance = 2e-7
    for _ in range(100):
        if max(x - left, right - x) <= 2.5 * tolerance:
            break
        r, bottom = (x - second) * (fx - f3), (x - third) * (fx - f2)
        top, bottom = (x - third) * bottom - (x - second) * r, 2.0 * (r - bottom)
        if x == 0.0 or x == 1.0:  # either this end is best, or a step inwards shows otherwise
            step = (left + right - 2.0 * x) * 0.01
        elif fabs(top) < 0.5 * fabs(older * bottom) and left < x + top / bottom < right:
            older, step = step, top / bottom
        else:
            older = left - x if x - left > right - x else right - x
            step = 0.381966 * older
        if fabs(step) < tolerance:
            step = tolerance if right - x > x - left else -tolerance
        u = x + step
        fu = misfit(t, low, high, u, p)
        if (fu < fx) == (u < x):
            right = max(u, x)
        else:
            left = min(u, x)
        if fu < fx:
            third, f3, second, f2, x, fx = second, f2, x, fx, u, fu
        elif fu <= f2 or second == x:
            third, f3, second, f2 = second, f2, u, fu
        elif fu <= f3 or third == x or third == second:
            third, f3 = u, fu
    return x


cdef inline double pearson_at(Problem *t, double v) noexcept nogil:
    """X^2 between the table and the likeliest cells whose statistic is v, for -1 < v < 1."""
    cdef double low = max(0.0, -2.0 * v / (1.0 - v)), high = 1.0, n = t.a + t.b + t.c + t.d
    cdef double p[4]
    if t.statistic == SCOTT_PI:
        high = 0.5 * (1.0 - v)
    elif t.statistic == GWET_AC1:
        low, high = 0.5 * (1.0 - v), 2.0 * (1.0 - v) / (2.0 - v + sqrt(2.0 - v * v))
    elif v > 0.0:
        high = (1.0 - v) / (1.0 + (sqrt(v * (2.0 - v)) if t.statistic == COHEN_KAPPA else v))
    low, high = max(low, t.least), min(high, t.most)
    if low > high:
        return INFINITY
    t.v = v
    # Kappa and r11 have a corner where p11 = p00 and p10 = p01. A table near it is searched on each side apart.
    cdef double corner = 0.5 * (1.0 - v), best = INFINITY, x2 = INFINITY, found
    cdef bint halved = t.statistic in (COHEN_KAPPA, MAXWELL_R11) and low < corner < high
    halved = halved and square(t.a - t.d) + square(t.b - t.c) < (max(100.0 * n, 1e-6 * n * n) if n > 1e4 else 1.0)
    cdef double ends[3]
    cdef int side
    ends[0], ends[1], ends[2] = low, corner if halved else high, high
    for side in range(1 + halved):
        found = misfit(t, ends[side], ends[side + 1], least_misfit(t, ends[side], ends[side + 1], p), p)
        if found < best:
            best = found
            x2 = pearson(t.a, n * p[0]) + pearson(t.b, n * p[1]) + pearson(t.c, n * p[2]) + pearson(t.d, n * p[3])
    return x2
