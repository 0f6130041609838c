"""Normal variates in single precision, in forms that compilers vectorise.

The polynomials are minimax fits, so that no result depends on libm. Cython's literals are doubles: hence the casts.
The work is cut into short loops with short chains of dependence, which keeps several vectors in flight.
"""

from libc.math cimport sqrtf
from libc.stdint cimport int32_t, uint32_t

from ira._core.elementary cimport bits_float, float_bits, fma


cdef inline float scaled_uniform(uint32_t bits) noexcept nogil:
    """Uniform in (0, 2^31]."""
    return <float><int32_t>(bits >> 1) + <float>0.5


cdef inline float minus_twice_log(float scaled) noexcept nogil:
    """-2 log(scaled / 2^31) for a positive number, to a relative error of 3e-7."""
    cdef uint32_t offset = float_bits(scaled) - 0x4EB504F3U  # the bits of 2^31 sqrt(1/2)
    cdef float f = bits_float((offset & 0x007FFFFFU) + 0x3F3504F3U) - <float>1.0, f2 = f * f
    cdef float low = fma(f2, fma(f, 0.499431202, -0.666712158), fma(f, 1.00000689, -1.99999984))
    cdef float high = fma(f2, fma(f, 0.207574355, -0.32676303), fma(f, 0.344248553, -0.397684697))
    return fma(f, fma(f2 * f2, high, low), <float>(<int32_t>offset >> 23) * <float>-1.3862943611198906)


cdef inline float quartic(float x, float c0, float c1, float c2, float c3, float c4) noexcept nogil:
    return fma(x, fma(x, fma(x, fma(x, c4, c3), c2), c1), c0)


cdef inline float normal_cdf(float x) noexcept nogil:
    """Within 3e-7, and within 1% in the lower tail down to 1e-9. That tail is the eighth power of a polynomial."""
    cdef float t = bits_float(min(float_bits(x) & 0x7FFFFFFFU, 0x40C80000U))  # |x|, up to 6.25
    cdef float tail = quartic(t, 0.00150647346, 3.34699002e-05, -6.01339903e-05, 7.48471511e-06, -2.98047559e-07)
    tail = quartic(t, 0.917004042, -0.0914578281, -0.0319265005, -0.000674568571, tail)
    tail *= tail
    tail *= tail
    tail *= tail
    return tail if x < <float>0.0 else <float>1.0 - tail


cdef inline void box_muller(
    const uint32_t *bits, int pairs, float mean1, float mean2, float rho, float rest, float *out
) noexcept nogil:
    """Turn 2 * pairs words into bivariate normals with unit variances, within 6.66 of their means.

    `rest` is sqrt(1 - rho^2). A pair has one member in each half of `out`.
    """
    cdef int i
    cdef float radius, t, s, sine, cosine
    for i in range(pairs):
        out[i] = minus_twice_log(scaled_uniform(bits[i]))
    for i in range(pairs):
        # The angle t pi/2 covers a half circle, and the lowest bit chooses which.
        t = <float><int32_t>bits[pairs + i] * <float>4.656612873077393e-10
        s = t * t
        sine = t * quartic(s, 1.57079632, -0.645963761, 0.0796899268, -0.00467415746, 0.000151678516)
        cosine = quartic(s, 0.999999953, -1.23369821, 0.253650744, -0.0208106273, 0.000858190511)
        radius = bits_float(float_bits(sqrtf(out[i])) ^ (bits[pairs + i] << 31))
        out[i] = fma(radius, sine, mean1)
        out[pairs + i] = fma(radius, fma(rho, sine, rest * cosine), mean2)


cdef inline float quantile_of_radius(float y) noexcept nogil:
    """The x with upper tail p <= 1/2, from y = sqrt(-2 log p), by Odeh and Evans's rational approximation."""
    cdef float top = quartic(y, 0.322232431088, 1.0, 0.342242088547, 0.0204231210245, 0.453642210148e-4)
    cdef float bottom = quartic(y, 0.099348462606, 0.588581570495, 0.531103462366, 0.10353775285, 0.38560700634e-2)
    return y - top / bottom


cdef inline void truncated_normals(uint32_t *bits, int count, float mass, float rest, float *out) noexcept nogil:
    """Normals from the upper tail that has probability `mass` = 1 - `rest`, by inversion from the nearer end.

    `bits` is overwritten.
    """
    cdef int i
    cdef float above, below
    for i in range(count):
        above = scaled_uniform(bits[i]) * mass
        below = fma(scaled_uniform(~bits[i]), mass, rest * <float>2147483648.0)
        out[i] = above if above < below else below
        bits[i] = float_bits(below - above) & 0x80000000U
    for i in range(count):
        out[i] = minus_twice_log(out[i])
    for i in range(count):
        out[i] = bits_float(float_bits(quantile_of_radius(sqrtf(out[i]))) ^ bits[i])
