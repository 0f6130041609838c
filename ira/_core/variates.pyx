"""The samplers' raw output, for tests of their distributions."""

from libc.stdint cimport int64_t, uint32_t, uint64_t

from ira._core.binomial cimport Uniforms, binomial
from ira._core.layout cimport Generator
from ira._core.normals cimport box_muller
from ira._core.normals cimport truncated_normals as fill_truncated
from ira._core.rng cimport seed_generator
from ira._core.runtime cimport kernels

import numpy as np


def initial_state(uint64_t seed, uint64_t stream=0):
    """The four state words of each of the eight lanes."""
    cdef Generator generator
    seed_generator(&generator, seed, stream)
    return np.array(generator.state, dtype=np.uint64)


def raw_words(uint64_t seed, Py_ssize_t size, uint64_t stream=0):
    """The generator's output; word i is from lane i % 8."""
    cdef Generator generator
    result = np.empty(size + 8, dtype=np.uint64)
    cdef uint64_t[::1] out = result
    seed_generator(&generator, seed, stream)
    kernels().fill(&generator, &out[0], (size + 7) // 8)
    return result[:size]


def discard_bits(double bits):
    """Produce this many random bits into the first-level cache. That is an engine's floor in the benchmarks."""
    cdef Generator generator
    cdef uint64_t scratch[512]
    cdef Py_ssize_t _
    seed_generator(&generator, 0, 0)
    for _ in range(<Py_ssize_t>(bits / (64 * 512))):
        kernels().fill(&generator, scratch, 64)


def normals(uint64_t seed, Py_ssize_t size):
    """Standard normals, by Box and Muller's method."""
    cdef const uint32_t[::1] bits = raw_words(seed, size // 2 + 64).view(np.uint32)
    result = np.empty(bits.shape[0], dtype=np.float32)
    cdef float[::1] out = result
    cdef Py_ssize_t i
    for i in range(0, size, 64):
        box_muller(&bits[i], 32, 0.0, 0.0, 0.0, 1.0, &out[i])
    return result[:size]


def truncated_normals(uint64_t seed, Py_ssize_t size, double mass):
    """Standard normals from the upper tail that has probability `mass`."""
    cdef uint32_t[::1] bits = raw_words(seed, size // 2 + 1).view(np.uint32)
    result = np.empty(size, dtype=np.float32)
    cdef float[::1] out = result
    cdef Py_ssize_t i
    for i in range(size):
        fill_truncated(&bits[i], 1, <float>mass, <float>(1.0 - mass), &out[i])
    return result


def binomials(uint64_t seed, Py_ssize_t size, double n, double p):
    """Binomial counts, as the multinomial engine draws them at a large N."""
    cdef Generator generator
    cdef Uniforms source
    result = np.empty(size, dtype=np.int64)
    cdef int64_t[::1] out = result
    cdef Py_ssize_t i
    seed_generator(&generator, seed, 0)
    source.generator, source.left = &generator, 0
    for i in range(size):
        out[i] = <int64_t>binomial(&source, n, p, 1.0 - p)
    return result
