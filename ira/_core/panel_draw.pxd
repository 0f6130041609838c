"""The panel model's sampler. It follows the model item by item, and never sees the integrals.

Each step has one shared normal. Given that, the raters are independent, and each compares a uniform number with its
own probability. The shared correctness must be conditioned on every certain rater being right, so it is drawn by
rejection. Its density is log-concave, which keeps the rejections few however unlikely that condition is.
"""

from libc.stdint cimport int8_t, int32_t, uint32_t, uint64_t

from ira._core.elementary cimport bits_float, fma
from ira._core.lanes cimport popcount, signs
from ira._core.layout cimport Generator
from ira._core.normals cimport box_muller, minus_twice_log, normal_cdf, scaled_uniform
from ira._core.panel_layout cimport ITEM_BATCH, Design, PanelSampler, Scratch, Step, Waiting
from ira._core.rng cimport fill_bits


cdef extern from *:
    """
    typedef int8_t *__restrict ira_unaliased_codes;
    """
    ctypedef int8_t *Codes "ira_unaliased_codes"


cdef inline float uniform(uint32_t bits) noexcept nogil:
    """In (0, 1), on 23 bits."""
    return bits_float(0x3F800000U | bits >> 9) - <float>0.99999994


cdef inline void fresh_bits(Generator *generator, Scratch *s, int count) noexcept nogil:
    fill_bits(generator, s.bits, count >> 4)


cdef inline void draw_truth(Generator *generator, const PanelSampler *model, Scratch *s) noexcept nogil:
    """Each item's category and class."""
    cdef const Design *d = model.design
    cdef int i, k, states = d.states
    cdef int32_t start
    cdef float shift = <float>d.shift[0]
    fresh_bits(generator, s, ITEM_BATCH)
    for i in range(ITEM_BATCH):
        s.truth[i], s.state[i], s.items.shift[i] = 0, 0, shift
    for k in range(1, d.categories):
        start = model.category_from[k]
        for i in range(ITEM_BATCH):
            s.truth[i] += <int32_t>(s.bits[i] >> 2) >= start
    if d.classes > 1:
        fresh_bits(generator, s, ITEM_BATCH)
    for k in range(1, d.classes):
        start, shift = model.class_from[k], <float>d.shift[k]
        for i in range(ITEM_BATCH):
            s.state[i] += states if <int32_t>(s.bits[i] >> 2) >= start else 0
            s.items.shift[i] = shift if <int32_t>(s.bits[i] >> 2) >= start else s.items.shift[i]


cdef inline void probabilities(const Step *step, int kind, const float *leaning, int count, float *out) noexcept nogil:
    cdef float offset = step.offset[kind]
    cdef int i
    for i in range(count):
        out[i] = normal_cdf(leaning[i] + offset)


cdef inline void draw_certainty(Generator *generator, const PanelSampler *model, Scratch *s) noexcept nogil:
    cdef const Design *d = model.design
    cdef float slope = model.certain.slope, scale = model.certain.scale
    cdef int i, kind, _, rater = 0, digit = 1
    cdef uint32_t bit, sure
    cdef uint32_t *certain
    fresh_bits(generator, s, ITEM_BATCH)
    box_muller(s.bits, ITEM_BATCH // 2, 0.0, 0.0, 0.0, 1.0, s.shared)
    for i in range(ITEM_BATCH):
        s.shared[i] = fma(slope, s.shared[i], -scale * s.items.shift[i])
        s.items.certain[0][i] = 0
    for i in range(ITEM_BATCH if d.raters > 32 else 0):
        s.items.certain[1][i] = 0
    for kind in range(d.kinds):
        probabilities(&model.certain, kind, s.shared, ITEM_BATCH, s.work)
        for _ in range(d.count[kind]):
            fresh_bits(generator, s, ITEM_BATCH)
            certain, bit = s.items.certain[rater >> 5], 1U << (rater & 31)
            for i in range(ITEM_BATCH):
                sure = uniform(s.bits[i]) < s.work[i]
                certain[i] |= bit if sure else 0
                s.state[i] += digit if sure else 0
            rater += 1
        digit *= d.count[kind] + 1


cdef inline void propose(
    Generator *generator, const PanelSampler *model, Scratch *s, Waiting *items, int count
) noexcept nogil:
    """Draw the shared correctness of a multiple of 32 items. `work` is left negative where it is rejected."""
    cdef const Design *d = model.design
    cdef float slope = model.right.slope, scale = model.right.scale, w, right
    cdef int i, kind, _, rater = 0
    cdef uint32_t bit
    fresh_bits(generator, s, 2 * count)
    box_muller(s.bits, count >> 1, 0.0, 0.0, 0.0, 1.0, s.shared)
    # `work` is the certain raters' probability over a uniform number. Its scale of 2^69 to 2^100 spares an underflow.
    for i in range(count):
        s.shared[i] += items.centre[i]
        s.work[i] = <float>1.2676506e30 / scaled_uniform(s.bits[count + i])
    for kind in range(d.kinds):
        w = model.right.offset[kind]
        for i in range(count):
            items.right[kind][i] = normal_cdf(fma(slope, s.shared[i], -scale * items.shift[i]) + w)
        for _ in range(d.count[kind]):
            bit = 1U << (rater & 31)
            for i in range(count):
                right = items.right[kind][i]
                s.work[i] *= right if items.certain[rater >> 5][i] & bit else <float>1.0
            rater += 1
    for i in range(count):
        w = fma(items.centre[i], s.shared[i], items.height[i])
        s.work[i] = fma(-0.5, minus_twice_log(s.work[i]), -26.33959286) - w  # 38 log 2


cdef inline int keep_rejected(const Design *d, Scratch *s, int count, bint first) noexcept nogil:
    """List the rejected items in `again`, padded to a multiple of 32, and count them."""
    cdef int word, i, at, kept = 0
    cdef uint64_t rejected
    for word in range((count + 63) >> 6):
        rejected = signs(s.work + 64 * word)
        if count - 64 * word < 64:
            rejected &= (1ULL << (count & 63)) - 1
        while rejected:
            at = 64 * word + popcount(~rejected & (rejected - 1))
            s.place[kept] = at if first else s.place[at]
            rejected &= rejected - 1
            kept += 1
    for i in range(kept, (kept + 31) & ~31):
        s.place[i] = 0
    for i in range((kept + 31) & ~31):
        at = s.place[i]
        s.again.shift[i], s.again.certain[0][i] = s.items.shift[at], s.items.certain[0][at]
        s.again.centre[i], s.again.height[i] = s.items.centre[at], s.items.height[at]
    for i in range((kept + 31) & ~31 if d.raters > 32 else 0):
        s.again.certain[1][i] = s.items.certain[1][s.place[i]]
    return kept


cdef inline void draw_correctness(Generator *generator, const PanelSampler *model, Scratch *s) noexcept nogil:
    """Leave in `items.right` each kind's probability of a right rating, were it uncertain."""
    cdef int i, kind, count
    for i in range(ITEM_BATCH):
        s.items.centre[i], s.items.height[i] = model.envelopes[s.state[i]].centre, model.envelopes[s.state[i]].height
    propose(generator, model, s, &s.items, ITEM_BATCH)
    count = keep_rejected(model.design, s, ITEM_BATCH, True)
    while count:
        propose(generator, model, s, &s.again, (count + 31) & ~31)
        for kind in range(model.design.kinds):
            for i in range(count):
                s.items.right[kind][s.place[i]] = s.again.right[kind][i]
        count = keep_rejected(model.design, s, count, False)


cdef inline void draw_ratings(
    Generator *generator, const PanelSampler *model, Scratch *s, int kind, int rater, Codes out
) noexcept nogil:
    """One uniform number says whether an uncertain rater is wrong, and where in the rest it lies says how."""
    cdef uint32_t bit = 1U << (rater & 31)
    cdef int32_t missing = model.missing_below, other
    cdef float right
    cdef int i, j
    fresh_bits(generator, s, ITEM_BATCH)
    for i in range(ITEM_BATCH):
        s.work[i], s.place[i] = uniform(s.bits[i]), 0
    for j in range(model.design.categories - 2):
        for i in range(ITEM_BATCH):
            right = s.items.right[kind][i]
            s.place[i] += s.work[i] >= fma(<float>1.0 - right, s.error_from[j][i], right)
    for i in range(ITEM_BATCH):
        other = s.place[i] + (s.place[i] >= s.truth[i])
        other = other if s.work[i] >= s.items.right[kind][i] else s.truth[i]
        out[i] = <int8_t>(s.truth[i] if s.items.certain[rater >> 5][i] & bit else other)
    if missing:
        fresh_bits(generator, s, ITEM_BATCH)
        for i in range(ITEM_BATCH):
            out[i] = -1 if <int32_t>(s.bits[i] >> 2) < missing else out[i]


cdef inline void draw_panel_items(
    Generator *generator, const PanelSampler *model, Scratch *s, int8_t *out, Py_ssize_t step
) noexcept nogil:
    """Write the codes of the next ITEM_BATCH items. Each rater has a row, and the rows are `step` apart."""
    cdef const Design *d = model.design
    cdef int i, j, kind, _, rater = 0
    draw_truth(generator, model, s)
    draw_certainty(generator, model, s)
    draw_correctness(generator, model, s)
    for j in range(d.categories - 2):
        for i in range(ITEM_BATCH):
            s.error_from[j][i] = model.error_from[j][s.truth[i]]
    for kind in range(d.kinds):
        for _ in range(d.count[kind]):
            draw_ratings(generator, model, s, kind, rater, out + d.column[rater] * step)
            rater += 1
