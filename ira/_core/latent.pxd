"""The latent engine: Appendix C of the paper, subject by subject. It never sees the cell probabilities."""

from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memset

from ira._core.layout cimport GROUP, Generator, LatentModel, Tables
from ira._core.normals cimport box_muller, nearer_tail, quantile_of_radius, tail_radius
from ira._core.rng cimport fill_bits


ctypedef struct Votes:
    int32_t first[GROUP]
    int32_t second[GROUP]
    int32_t both[GROUP]


cdef inline void add_subjects(Generator *generator, const LatentModel *source, Votes *votes) noexcept nogil:
    """Add the positive votes on one new subject to each lane.

    The leading rater's latent correctness is drawn first: truncated if that rater is certain (scenario 3), and whole
    otherwise (scenario 2). The other's follows from the conditional normal. Rater 2 leads when alone in being certain.
    """
    cdef LatentModel model = source[0]
    cdef uint32_t bits[5 * GROUP]
    cdef float normal[3 * GROUP]
    cdef float lead[GROUP]
    cdef float floor[GROUP]
    cdef int32_t sure1[GROUP]
    cdef int32_t sure2[GROUP]
    cdef int i
    cdef int32_t right1, right2, truth, vote1, vote2
    cdef float mass, rest, follower, latent1
    cdef float mean1 = model.correct_mean[0], mean2 = model.correct_mean[1]
    cdef float correct1 = model.correct[0], correct2 = model.correct[1], wrong1 = model.wrong[0], wrong2 = model.wrong[1]
    cdef uint32_t positive_below = <uint32_t>model.positive_below

    fill_bits(generator, bits, 5 * GROUP // 16)
    box_muller(bits, 3 * GROUP // 2, normal)
    for i in range(GROUP):
        sure1[i] = normal[i] <= -model.unsure_mean[0]
        sure2[i] = model.rho_u * normal[i] + model.rest_u * normal[GROUP + i] <= -model.unsure_mean[1]
        mass = correct2 if sure2[i] else <float>1.0
        rest = wrong2 if sure2[i] else <float>0.0
        floor[i] = -mean2 if sure2[i] else <float>-1e30
        floor[i] = -mean1 if sure1[i] else floor[i]
        lead[i] = nearer_tail(bits[3 * GROUP + i], correct1 if sure1[i] else mass, wrong1 if sure1[i] else rest)
    for i in range(GROUP):
        lead[i] = tail_radius(lead[i])
    for i in range(GROUP):
        lead[i] = quantile_of_radius(lead[i])
    for i in range(GROUP):
        # Rounding must not carry a truncated value past its bound.
        latent1 = lead[i] if lead[i] > floor[i] else floor[i]
        follower = model.rho_c * latent1 + model.rest_c * normal[2 * GROUP + i]
        latent1 = follower if sure2[i] else latent1
        right1 = sure1[i] | (latent1 >= -mean1)
        right2 = sure2[i] | (follower >= -mean2)
        truth = (bits[4 * GROUP + i] >> 1) >= positive_below  # 1 for a negative subject
        vote1 = right1 ^ truth
        vote2 = right2 ^ truth
        votes.first[i] += vote1
        votes.second[i] += vote2
        votes.both[i] += vote1 & vote2


cdef inline void draw_latent_group(Generator *generator, const LatentModel *model, int n, Tables *out) noexcept nogil:
    """Draw GROUP tables of n subjects, one in each lane."""
    cdef Votes votes
    cdef int i
    memset(&votes, 0, sizeof(votes))
    for i in range(n):
        add_subjects(generator, model, &votes)
    for i in range(GROUP):
        out.a[i] = votes.both[i]
        out.b[i] = votes.first[i] - votes.both[i]
        out.c[i] = votes.second[i] - votes.both[i]
        out.d[i] = n - votes.first[i] - votes.second[i] + votes.both[i]


cdef inline void add_lanes(const Tables *tables, int lanes, int64_t *out) noexcept nogil:
    cdef int i
    for i in range(lanes):
        out[0] += <int64_t>tables.a[i]
        out[1] += <int64_t>tables.b[i]
        out[2] += <int64_t>tables.c[i]
        out[3] += <int64_t>tables.d[i]
