"""Normal variates in single precision, in forms that compilers vectorise.

The polynomials are minimax fits, so that no result depends on libm. Cython's literals are doubles: hence the casts.
"""

from libc.math cimport sqrtf
from libc.stdint cimport int32_t, uint32_t

from ira._core.elementary cimport bits_float, float_bits


cdef inline float uniform(uint32_t bits) noexcept nogil:
    """In (0, 1], with steps of 2^-31 near zero."""
    return (<float><int32_t>(bits >> 1) + <float>0.5) * <float>4.656612873077393e-10


cdef inline float minus_twice_log(float u) noexcept nogil:
    """-2 log(u) for 0 < u <= 1, to a relative error of 3e-7."""
    cdef int32_t power = <int32_t>(float_bits(u) - 0x3F3504F3U) >> 23  # leaves a mantissa in [sqrt(1/2), sqrt(2))
    cdef float f = bits_float(float_bits(u) - (<uint32_t>power << 23)) - <float>1.0
    cdef float f2 = f * f
    cdef float low = (<float>-1.99999984 + f * <float>1.00000689) + f2 * (<float>-0.666712158 + f * <float>0.499431202)
    cdef float high = (<float>-0.397684697 + f * <float>0.344248553) + f2 * (<float>-0.32676303 + f * <float>0.207574355)
    return f * (low + (f2 * f2) * high) + <float>power * <float>-1.3862943611198906


cdef inline void box_muller(const uint32_t *bits, int pairs, float *out) noexcept nogil:
    """Turn 2 * pairs words into as many normals. The two halves of `out` hold the members of each pair.

    The radius reaches 6.66. Two short loops keep more vectors in flight than one long loop does.
    """
    cdef int i
    cdef float radius, t, s, sine, cosine
    for i in range(pairs):
        out[i] = sqrtf(minus_twice_log(uniform(bits[i])))
    for i in range(pairs):
        # The angle t pi/2 covers a half circle, and the lowest bit chooses which.
        t = <float><int32_t>(bits[pairs + i] | 1U) * <float>4.656612873077393e-10
        s = t * t
        sine = t * (<float>1.57079632 + s * (
            <float>-0.645963761 + s * (<float>0.0796899268 + s * (<float>-0.00467415746 + s * <float>0.000151678516))
        ))
        cosine = <float>0.999999953 + s * (
            <float>-1.23369821 + s * (<float>0.253650744 + s * (<float>-0.0208106273 + s * <float>0.000858190511))
        )
        radius = bits_float(float_bits(out[i]) ^ (bits[pairs + i] << 31))
        out[i] = radius * sine
        out[pairs + i] = radius * cosine


cdef inline float nearer_tail(uint32_t bits, float mass, float rest) noexcept nogil:
    """Draw a point of the upper tail with probability `mass` = 1 - `rest`.

    Returns the probability beyond it on its own side of the median, with a minus sign on the lower side.
    """
    cdef float above = uniform(bits) * mass, below = rest + uniform(~bits) * mass
    return above if above < below else -below


cdef inline float tail_radius(float tail) noexcept nogil:
    """sqrt(-2 log |tail|), with the sign of `tail`."""
    cdef uint32_t sign = float_bits(tail) & 0x80000000U
    return bits_float(float_bits(sqrtf(minus_twice_log(bits_float(float_bits(tail) ^ sign)))) ^ sign)


cdef inline float quantile_of_radius(float radius) noexcept nogil:
    """The normal quantile for a `tail_radius`, by Odeh and Evans's rational approximation."""
    cdef uint32_t sign = float_bits(radius) & 0x80000000U
    cdef float y = bits_float(float_bits(radius) ^ sign)
    cdef float top = <float>0.322232431088 + y * (
        <float>1.0 + y * (<float>0.342242088547 + y * (<float>0.0204231210245 + y * <float>0.453642210148e-4))
    )
    cdef float bottom = <float>0.099348462606 + y * (
        <float>0.588581570495 + y * (<float>0.531103462366 + y * (<float>0.10353775285 + y * <float>0.38560700634e-2))
    )
    return bits_float(float_bits(y - top / bottom) ^ sign)
