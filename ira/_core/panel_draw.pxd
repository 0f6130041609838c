"""The panel model's sampler. It follows the model item by item, and never sees the integrals.

Each step has one shared normal. Given that, the raters are independent, and each has one uniform number: the lowest
part of its range is certain, the next is uncertain and right, and the rest is split among the wrong categories.

The shared correctness must be conditioned on every certain rater being right, so it is drawn by rejection. Its density
is log-concave, which keeps the rejections few however unlikely that condition is.
"""

from libc.stdint cimport int8_t, int32_t, uint32_t

from ira._core.elementary cimport bits_float, float_bits, fma
from ira._core.layout cimport Generator
from ira._core.normals cimport box_muller, minus_twice_log, normal_cdf, scaled_uniform
from ira._core.panel_layout cimport ITEM_BATCH, Design, PanelSampler, Scratch, Step, Waiting
from ira._core.rng cimport fill_bits


cdef extern from "ira_lists.h" nogil:
    int select "ira_select"(int rows, void **sources, const float *marks, int count, void **targets)
    void look_up "ira_look_up"(const float *table, int size, const int32_t *index, int count, float *out)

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
    cdef uint32_t bit
    cdef int32_t sure
    fresh_bits(generator, s, ITEM_BATCH)
    box_muller(s.bits, ITEM_BATCH // 2, 0.0, 0.0, 0.0, 1.0, s.shared)
    for i in range(ITEM_BATCH):
        s.shared[i] = fma(slope, s.shared[i], -scale * s.items.shift[i])
        s.items.certain[0][i] = 0
    for i in range(ITEM_BATCH if d.raters > 32 else 0):
        s.items.certain[1][i] = 0
    for kind in range(d.kinds):
        probabilities(&model.certain, kind, s.shared, ITEM_BATCH, s.certain[kind])
        for _ in range(d.count[kind]):
            fresh_bits(generator, s, ITEM_BATCH)
            bit = 1U << (rater & 31)
            for i in range(ITEM_BATCH):
                s.uniforms[rater][i] = uniform(s.bits[i])
                # The sign, spread over a word. Of a comparison the compiler would make a branch.
                sure = <int32_t>float_bits(s.uniforms[rater][i] - s.certain[kind][i]) >> 31
                s.items.certain[rater >> 5][i] |= bit & sure
                s.state[i] += digit & sure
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


cdef inline void rows_of(Scratch *s, Waiting *items, void **rows) noexcept nogil:
    rows[0], rows[1], rows[2], rows[3] = &s.place[0], &items.shift[0], &items.centre[0], &items.height[0]
    rows[4], rows[5] = &items.certain[0][0], &items.certain[1][0]


cdef inline int list_rejected(const Design *d, Scratch *s, int count, bint first) noexcept nogil:
    """List the rejected items in `again`, with their places, and count them."""
    cdef void *sources[6]
    cdef void *targets[6]
    cdef int i
    rows_of(s, &s.items if first else &s.again, sources)
    rows_of(s, &s.again, targets)
    for i in range(ITEM_BATCH if first else 0):
        s.place[i] = i
    if d.raters > 32:
        return select(6, sources, s.work, count, targets)
    return select(5, sources, s.work, count, targets)


cdef inline void draw_correctness(Generator *generator, const PanelSampler *model, Scratch *s) noexcept nogil:
    """Leave in `items.right` each kind's probability of a right rating, were it uncertain."""
    cdef int i, kind, count, states = model.design.states * model.design.classes
    look_up(model.centres, states, s.state, ITEM_BATCH, s.items.centre)
    look_up(model.heights, states, s.state, ITEM_BATCH, s.items.height)
    propose(generator, model, s, &s.items, ITEM_BATCH)
    count = list_rejected(model.design, s, ITEM_BATCH, True)
    while count:
        propose(generator, model, s, &s.again, (count + 31) & ~31)
        for kind in range(model.design.kinds):
            for i in range(count):
                s.items.right[kind][s.place[i]] = s.again.right[kind][i]
        count = list_rejected(model.design, s, count, False)


cdef inline void write_ratings(const Design *d, Scratch *s, int rater, Codes out) noexcept nogil:
    """`work` holds the kind's probability of a right rating, certain or not."""
    cdef int i, j, last = d.categories - 3
    cdef int32_t other
    cdef float u, right
    if last < 0:
        for i in range(ITEM_BATCH):
            out[i] = <int8_t>(s.truth[i] ^ (s.uniforms[rater][i] >= s.work[i]))
        return
    for i in range(ITEM_BATCH if last else 0):
        s.place[i] = s.uniforms[rater][i] >= fma(<float>1.0 - s.work[i], s.error_from[0][i], s.work[i])
    for j in range(1, last):
        for i in range(ITEM_BATCH):
            s.place[i] += s.uniforms[rater][i] >= fma(<float>1.0 - s.work[i], s.error_from[j][i], s.work[i])
    for i in range(ITEM_BATCH):
        u, right = s.uniforms[rater][i], s.work[i]
        other = (s.place[i] if last else 0) + (u >= fma(<float>1.0 - right, s.error_from[last][i], right))
        out[i] = <int8_t>(other + (other >= s.truth[i]) if u >= right else s.truth[i])


cdef inline void draw_missing(Generator *generator, int32_t below, Scratch *s, Codes out) noexcept nogil:
    cdef int i
    fresh_bits(generator, s, ITEM_BATCH)
    for i in range(ITEM_BATCH):
        out[i] = -1 if <int32_t>(s.bits[i] >> 2) < below else out[i]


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
        look_up(model.error_from[j], d.categories, s.truth, ITEM_BATCH, s.error_from[j])
    for kind in range(d.kinds):
        for i in range(ITEM_BATCH):
            s.work[i] = fma(<float>1.0 - s.certain[kind][i], s.items.right[kind][i], s.certain[kind][i])
        for _ in range(d.count[kind]):
            write_ratings(d, s, rater, out + d.column[rater] * step)
            rater += 1
    for rater in range(d.raters if model.missing_below else 0):
        draw_missing(generator, model.missing_below, s, out + rater * step)
