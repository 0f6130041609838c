"""The multinomial engine: tables drawn from their four cell probabilities."""

from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memset

from ira._core.binomial cimport Uniforms, binomial
from ira._core.lanes cimport Words, w_add, w_all, w_any, w_count_bits, w_or, w_store
from ira._core.layout cimport GROUP, Generator, Sampler, Tables
from ira._core.rng cimport Comparison, Stream, close_stream, compare_digit, next_words, open_stream


cdef inline void compare_digits(Stream *stream, Comparison *three, const uint64_t *digits) noexcept nogil:
    cdef Words drawn = next_words(stream)
    compare_digit(&three[0], drawn, digits[0])
    compare_digit(&three[1], drawn, digits[1])
    compare_digit(&three[2], drawn, digits[2])


cdef inline void count_eight(Stream *stream, const Sampler *sampler, uint64_t present, Words *counts) noexcept nogil:
    """Give each of 64 tables up to eight subjects, and count those below each threshold, a byte for each table.

    About 13 digits settle all 512 subjects, yet the comparison is exact to 64.
    """
    cdef Comparison three[3]
    cdef int k, level
    for k in range(3):
        three[k].tied = w_all(present)
        three[k].below = w_all(0)
    for level in range(12):
        compare_digits(stream, three, sampler.digits[level])
    level = 12
    while level < 64 and w_any(w_or(w_or(three[0].tied, three[1].tied), three[2].tied)):
        compare_digits(stream, three, sampler.digits[level])
        compare_digits(stream, three, sampler.digits[level + 1])
        level += 2
    for k in range(3):
        counts[k] = w_add(counts[k], w_count_bits(three[k].below))


cdef inline void draw_bit_sliced(Generator *generator, const Sampler *sampler, Tables *out) noexcept nogil:
    cdef Stream stream = open_stream(generator)
    cdef int n = <int>sampler.n, left = n, _step, i, k
    cdef Words counts[3]
    cdef uint8_t narrow[3][GROUP]
    cdef int32_t below[3][GROUP]
    memset(below, 0, sizeof(below))
    while left > 0:
        for k in range(3):
            counts[k] = w_all(0)
        for _step in range(min(31, (left + 7) >> 3)):  # a byte holds 31 * 8 subjects
            count_eight(&stream, sampler, 0x0101010101010101ULL * ((1U << min(left, 8)) - 1), counts)
            left -= 8
        for k in range(3):
            w_store(narrow[k], counts[k])
        for k in range(3):
            for i in range(GROUP):
                below[k][i] += narrow[k][i]
    close_stream(&stream, generator)
    for i in range(GROUP):
        out.a[i] = below[0][i]
        out.b[i] = below[1][i] - below[0][i]
        out.c[i] = below[2][i] - below[1][i]
        out.d[i] = n - below[2][i]


cdef inline void draw_by_binomials(Generator *generator, const Sampler *sampler, int count, Tables *out) noexcept nogil:
    cdef const double *p = &sampler.cells[0]
    cdef double n = <double>sampler.n, differ
    cdef Uniforms source
    cdef int i
    source.generator = generator
    source.left = 0
    for i in range(count):
        differ = binomial(&source, n, p[1] + p[2], p[0] + p[3])
        out.a[i] = binomial(&source, n - differ, p[0], p[3])
        out.b[i] = binomial(&source, differ, p[1], p[2])
        out.c[i] = differ - out.b[i]
        out.d[i] = n - differ - out.a[i]
