"""A panel model, as the integrals and the sampler hold it. Raters with the same p and m are of one kind."""

from libc.stdint cimport int32_t, uint32_t, uint64_t


cdef enum:
    MOST_RATERS = 50
    MOST_KINDS = 12
    MOST_CATEGORIES = 20
    MOST_CLASSES = 10
    LEAST_TABLE = 64  # the room that a table for looking up must have

# Changing any of these three changes every simulated panel.
cdef enum:
    ITEM_BATCH = 512  # items drawn at a time
    STREAM_ITEMS = 16384  # replicates share a random stream up to so many items
    STREAM_REPLICATES = 256  # and up to so many replicates

# A state says how many raters of each kind are certain, as a number with one digit for each kind.
ctypedef struct Design:
    int raters, kinds, categories, classes, states
    int count[MOST_KINDS]
    int column[MOST_RATERS]  # the raters, kind by kind
    double unsure[MOST_KINDS]  # the probit of p
    double wrong[MOST_KINDS]  # the probit of m
    double rho_u, rho_c, missing
    double share[MOST_CLASSES]
    double shift[MOST_CLASSES]

# Given a shared normal x, a rater's latent variable is on its good side with probability
# Φ(offset + slope x - scale shift).
ctypedef struct Step:
    float offset[MOST_KINDS]
    float slope, scale

ctypedef struct PanelSampler:
    const Design *design
    uint64_t key
    Step certain, right
    int32_t category_from[MOST_CATEGORIES]  # cumulative shares, of 2^30
    int32_t class_from[MOST_CLASSES]
    int32_t missing_below
    float error_from[MOST_CATEGORIES][LEAST_TABLE]  # [j][truth]: the share of errors in the first j + 1 others
    # For each class and state: the shared correctness is proposed from a unit normal around the centre. For every w,
    # the log probability that the certain raters are right is at most centre w + height.
    float *centres
    float *heights

cdef enum:
    ROW = ITEM_BATCH + 16  # rows a power of two apart would compete for the same lines of the cache

# Items whose shared correctness is still to be drawn.
ctypedef struct Waiting:
    uint32_t certain[2][ROW]  # a bit for each rater
    float shift[ROW]
    float centre[ROW]
    float height[ROW]
    float right[MOST_KINDS][ROW]  # the probability of a right rating, given the proposal

# One thread's working memory.
ctypedef struct Scratch:
    uint32_t bits[2 * ROW]
    float shared[ROW]
    float work[ROW]
    int32_t truth[ROW]
    int32_t state[ROW]
    int32_t place[ROW]
    float uniforms[MOST_RATERS][ROW]
    float certain[MOST_KINDS][ROW]  # the probability
    Waiting items
    Waiting again
    float error_from[MOST_CATEGORIES][ROW]
