from libc.stdint cimport int64_t, uint64_t

from ira._core.layout cimport Sampler


cdef void prepare(
    Sampler *sampler, int engine, uint64_t seed, const double *parameters, const double *cells, int64_t n
) noexcept nogil
cdef int64_t segment_count(int64_t n) noexcept nogil
cdef void draw_segment(const Sampler *sampler, int64_t replicate, int64_t segment, int64_t *out) noexcept nogil
cdef void draw_block(const Sampler *sampler, int64_t block, int count, int64_t *out) noexcept nogil
