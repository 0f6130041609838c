"""Binomial variates at a cost that does not grow with n: inversion for a small mean, else Hoermann's BTRS."""

from libc.math cimport fabs, floor, sqrt
from libc.stdint cimport int64_t, uint64_t

from ira._core.elementary cimport exponential, log_ratio, twice_atanh
from ira._core.layout cimport Generator
from ira._core.rng cimport fill_bits


ctypedef struct Uniforms:
    Generator *generator
    uint64_t words[32]
    int left


cdef inline double next_uniform(Uniforms *source) noexcept nogil:
    """In (0, 1), with steps of 2^-52."""
    if source.left == 0:
        fill_bits(source.generator, source.words, 4)
        source.left = 32
    source.left -= 1
    return (<double><int64_t>(source.words[source.left] >> 12) + 0.5) * 2.220446049250313e-16


cdef inline double stirling_remainder(double k) noexcept nogil:
    """log k! less Stirling's formula at k + 1."""
    cdef double total = 0.0, r
    while k < 12.0:
        total += (k + 1.5) * log_ratio(k + 2.0, k + 1.0) - 1.0
        k += 1.0
    r = 1.0 / (k + 1.0)
    return total + r * (1.0 / 12.0 - r * r * (1.0 / 360.0 - r * r * (1.0 / 1260.0 - r * r * (1.0 / 1680.0))))


cdef inline double binomial_by_inversion(Uniforms *source, double n, double p) noexcept nogil:
    cdef double log_q = twice_atanh(-p / (2.0 - p)) if p < 0.3 else log_ratio(1.0 - p, 1.0)
    cdef double first = exponential(n * log_q), odds = p / (1.0 - p), u, mass, k
    while True:
        u = next_uniform(source)
        mass = first
        k = 0.0
        while u > mass > 0.0:
            u -= mass
            k += 1.0
            mass *= odds * (n - k + 1.0) / k
        if mass > 0.0:  # else rounding left u above the whole sum
            return k


cdef inline double binomial_by_rejection(Uniforms *source, double n, double p) noexcept nogil:
    cdef double sd = sqrt(n * p * (1.0 - p)), b = 1.15 + 2.53 * sd, a = -0.0873 + 0.0248 * b + 0.01 * p
    cdef double u, v, edge, k, mode, odds, bound
    while True:
        u = next_uniform(source) - 0.5
        v = next_uniform(source)
        edge = 0.5 - fabs(u)
        k = floor((2.0 * a / edge + b) * u + (n * p + 0.5))
        if k < 0.0 or k > n:
            continue
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            return k
        mode = floor((n + 1.0) * p)
        odds = p / (1.0 - p)
        # log(f(k) / f(mode)), arranged so that the rounding of the odds is not multiplied by n.
        bound = (mode + 0.5) * log_ratio(mode + 1.0, k + 1.0)
        bound += (n - mode + 0.5) * log_ratio(n - mode + 1.0, n - k + 1.0)
        bound += (k - mode) * log_ratio(odds * (n - k + 1.0), k + 1.0)
        bound += stirling_remainder(mode) + stirling_remainder(n - mode)
        bound -= stirling_remainder(k) + stirling_remainder(n - k)
        if log_ratio(v * (2.83 + 5.1 / b) * sd, a / (edge * edge) + b) <= bound:
            return k


cdef inline double binomial(Uniforms *source, double n, double success, double failure) noexcept nogil:
    """The successes in n trials at the odds success : failure."""
    if success == 0.0 or n == 0.0:
        return 0.0
    if failure == 0.0:
        return n
    cdef double p = min(success, failure) / (success + failure)
    cdef double rarer = binomial_by_inversion(source, n, p) if n * p < 10.0 else binomial_by_rejection(source, n, p)
    return rarer if success <= failure else n - rarer
