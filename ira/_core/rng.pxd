"""Eight interleaved xoshiro256++ generators (Blackman and Vigna), seeded through SplitMix64."""

from libc.stdint cimport uint64_t

from ira._core.elementary cimport double_bits
from ira._core.lanes cimport (
    Words,
    w_add,
    w_all,
    w_keep_equal,
    w_load,
    w_overwrite_not,
    w_rotate23,
    w_rotate45,
    w_shift17,
    w_store,
    w_xor,
    w_xor3,
)
from ira._core.layout cimport Generator


# A generator while it is held in registers.
ctypedef struct Stream:
    Words s0, s1, s2, s3


cdef inline uint64_t mix(uint64_t key, uint64_t value) noexcept nogil:
    """Fold a value into a key, by the output function of SplitMix64."""
    cdef uint64_t z = key + (value + 1) * 0x9E3779B97F4A7C15ULL
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline uint64_t mix_real(uint64_t key, double value) noexcept nogil:
    return mix(key, double_bits(value + 0.0))  # -0.0 is 0.0


cdef inline void seed_generator(Generator *generator, uint64_t key, uint64_t stream) noexcept nogil:
    cdef int word, lane
    key = mix(key, stream)
    for word in range(4):
        for lane in range(8):
            generator.state[word][lane] = mix(key, 8 * word + lane)


cdef inline Stream open_stream(const Generator *generator) noexcept nogil:
    cdef Stream stream
    stream.s0 = w_load(generator.state[0])
    stream.s1 = w_load(generator.state[1])
    stream.s2 = w_load(generator.state[2])
    stream.s3 = w_load(generator.state[3])
    return stream


cdef inline void close_stream(const Stream *stream, Generator *generator) noexcept nogil:
    w_store(generator.state[0], stream.s0)
    w_store(generator.state[1], stream.s1)
    w_store(generator.state[2], stream.s2)
    w_store(generator.state[3], stream.s3)


cdef inline Words next_words(Stream *stream) noexcept nogil:
    cdef Words s0 = stream.s0, s1 = stream.s1, s2 = stream.s2, both = w_xor(s1, stream.s3)
    cdef Words result = w_add(w_rotate23(w_add(s0, stream.s3)), s0)
    stream.s0 = w_xor(s0, both)
    stream.s1 = w_xor3(s1, s2, s0)
    stream.s2 = w_xor3(s2, s0, w_shift17(s1))
    stream.s3 = w_rotate45(both)
    return result


cdef inline void fill_bits(Generator *generator, void *out, Py_ssize_t vectors) noexcept nogil:
    """Write `vectors` times 64 random bytes."""
    cdef Stream stream = open_stream(generator)
    cdef Py_ssize_t i
    for i in range(vectors):
        w_store(<char *>out + 64 * i, next_words(&stream))
    close_stream(&stream, generator)


# 512 uniform numbers, one a bit, while they are compared with one threshold from the leading binary digit down.
ctypedef struct Comparison:
    Words tied
    Words below


cdef inline void compare_digit(Comparison *comparison, Words drawn, uint64_t digit) noexcept nogil:
    # A tie ends at a digit that differs; the number is below the threshold if it drew the 0 there.
    comparison.below = w_overwrite_not(comparison.below, comparison.tied, drawn)
    comparison.tied = w_keep_equal(comparison.tied, drawn, w_all(digit))
