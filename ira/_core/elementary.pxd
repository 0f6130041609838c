"""Branch-free log and exp in double precision. Unlike libm's, they vectorise and round alike on every processor."""

from libc.stdint cimport uint32_t, uint64_t


cdef extern from "ira_bits.h" nogil:
    uint32_t float_bits "ira_float_bits"(float x)
    float bits_float "ira_bits_float"(uint32_t x)
    uint64_t double_bits "ira_double_bits"(double x)
    double bits_double "ira_bits_double"(uint64_t x)
    float fma "ira_fma"(float a, float b, float c)


cdef inline double twice_atanh(double s) noexcept nogil:
    """log((1 + s) / (1 - s)) for |s| <= 0.21, by its series."""
    cdef double t = s * s, t2 = t * t, t4 = t2 * t2
    return s * (
        (2.0 + t * (2.0 / 3.0)) + t2 * (2.0 / 5.0 + t * (2.0 / 7.0))
        + t4 * (
            (2.0 / 9.0 + t * (2.0 / 11.0)) + t2 * (2.0 / 13.0 + t * (2.0 / 15.0))
            + t4 * ((2.0 / 17.0 + t * (2.0 / 19.0)) + t2 * (2.0 / 21.0))
        )
    )


cdef inline double log_ratio(double x, double y) noexcept nogil:
    """log(x / y) for positive normal numbers, at full accuracy when they are close."""
    # The bits of a double are nearly its logarithm, so this power of two brings y within a factor 1.51 of x.
    cdef uint64_t biased = (double_bits(x) - double_bits(y) + 0x4008000000000000ULL) >> 52
    cdef double near = bits_double(double_bits(y) + ((biased - 1024) << 52))
    cdef double power = bits_double(0x4330000000000000ULL | biased) - 4503599627371520.0  # 2^52 + 1024
    return power * 0.6931471805599453 + twice_atanh((x - near) / (x + near))


cdef inline double exponential(double x) noexcept nogil:
    """exp(x) for |x| < 700."""
    cdef double shifted = x * 1.4426950408889634 + 6755399441055744.0  # adding 1.5 * 2^52 rounds to an integer
    cdef double power = shifted - 6755399441055744.0
    cdef double r = (x - power * 0.6931471803691238) - power * 1.9082149292705877e-10
    cdef double r2 = r * r, r4 = r2 * r2
    cdef double series = 1.0 + (r + r2 * (
        (1.0 / 2.0 + r * (1.0 / 6.0)) + r2 * (1.0 / 24.0 + r * (1.0 / 120.0))
        + r4 * (
            (1.0 / 720.0 + r * (1.0 / 5040.0)) + r2 * (1.0 / 40320.0 + r * (1.0 / 362880.0))
            + r4 * ((1.0 / 3628800.0 + r * (1.0 / 39916800.0)) + r2 * (1.0 / 479001600.0 + r * (1.0 / 6227020800.0)))
        )
    ))
    return bits_double(double_bits(series) + (double_bits(shifted) << 52))
