"""The random streams of one setting. They depend on the seed, the setting's values and the block, and nothing else."""

from libc.math cimport sqrt
from libc.stdint cimport UINT64_MAX, int64_t, uint64_t

from ira._core.gaussian cimport normal_quantile
from ira._core.layout cimport (
    GROUP,
    LATENT,
    M1,
    P1,
    PARAMETER_COUNT,
    RHO_C,
    RHO_U,
    SEGMENT,
    THETA,
    Generator,
    LatentModel,
    Tables,
)
from ira._core.rng cimport mix, mix_real
from ira._core.runtime cimport kernels


cdef inline uint64_t fixed_point(double probability) noexcept nogil:
    return <uint64_t>(probability * 18446744073709551616.0) if probability < 1.0 else UINT64_MAX


cdef void prepare_latent(LatentModel *model, const double *parameters) noexcept nogil:
    cdef int rater
    model.positive_below = fixed_point(parameters[THETA])
    for rater in range(2):
        model.unsure_mean[rater] = <float>normal_quantile(parameters[P1 + rater])
        model.correct_mean[rater] = <float>-normal_quantile(parameters[M1 + rater])
        model.wrong[rater] = <float>parameters[M1 + rater]
        model.correct[rater] = <float>(1.0 - parameters[M1 + rater])
    model.rho_u = <float>parameters[RHO_U]
    model.rho_c = <float>parameters[RHO_C]
    model.rest_u = <float>sqrt(1.0 - parameters[RHO_U] * parameters[RHO_U])
    model.rest_c = <float>sqrt(1.0 - parameters[RHO_C] * parameters[RHO_C])


cdef void prepare_multinomial(Sampler *sampler, const double *cells) noexcept nogil:
    cdef double total = cells[0] + cells[1] + cells[2] + cells[3], below = 0.0
    cdef uint64_t threshold
    cdef int k, level
    for k in range(4):
        sampler.cells[k] = cells[k]
    for k in range(3):
        below += cells[k]
        threshold = fixed_point(below / total)
        for level in range(64):
            sampler.digits[level][k] = 0 - ((threshold >> (63 - level)) & 1)


cdef void prepare(
    Sampler *sampler, int engine, uint64_t seed, const double *parameters, const double *cells, int64_t n
) noexcept nogil:
    """The latent engine reads only `parameters`. The multinomial one takes NULL there for a table without a model."""
    cdef int i
    sampler.engine = engine
    sampler.n = n
    sampler.key = mix(mix(seed, engine), n)
    if parameters != NULL:
        for i in range(PARAMETER_COUNT):
            sampler.key = mix_real(sampler.key, parameters[i])
    if engine == LATENT:
        prepare_latent(&sampler.latent, parameters)
    else:
        prepare_multinomial(sampler, cells)


cdef int64_t segment_count(int64_t n) noexcept nogil:
    return (n + SEGMENT - 1) // SEGMENT


cdef void draw_segment(const Sampler *sampler, int64_t replicate, int64_t segment, int64_t *out) noexcept nogil:
    """Add one segment of a latent replicate with N above LATENT_GROUP_LIMIT to the table `out`."""
    cdef Generator generator
    kernels().seed(&generator, mix(sampler.key, replicate), segment)
    kernels().draw_subjects(&generator, &sampler.latent, min(<int64_t>SEGMENT, sampler.n - segment * SEGMENT), out)


cdef void draw_block(const Sampler *sampler, int64_t block, int count, int64_t *out) noexcept nogil:
    """Write the first `count` tables of a block."""
    cdef Generator generator
    cdef Tables tables
    cdef int i, size
    kernels().seed(&generator, sampler.key, block)
    while count > 0:
        size = min(count, <int>GROUP)
        kernels().draw(&generator, sampler, size, &tables)
        for i in range(size):
            out[4 * i] = <int64_t>tables.a[i]
            out[4 * i + 1] = <int64_t>tables.b[i]
            out[4 * i + 2] = <int64_t>tables.c[i]
            out[4 * i + 3] = <int64_t>tables.d[i]
        out += 4 * size
        count -= size
