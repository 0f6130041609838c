"""A panel model for the kernels, and what its sampler needs to know beforehand."""

from libc.math cimport M_PI, exp, log, sqrt
from libc.stdint cimport int32_t
from libc.stdlib cimport calloc, free, malloc

from ira._core.gaussian cimport normal_quantile, upper_tail
from ira._core.panel_layout cimport LEAST_TABLE, MOST_CATEGORIES, MOST_CLASSES, MOST_KINDS, MOST_RATERS, Step
from ira._core.parallel cimport run_items
from ira._core.rng cimport mix, mix_real

MAX_RATERS = MOST_RATERS
MAX_KINDS = MOST_KINDS
MAX_CATEGORIES = MOST_CATEGORIES
MAX_CLASSES = MOST_CLASSES


cdef inline double probit(double probability) noexcept nogil:
    """Finite, so that it can be scaled and shifted."""
    return min(max(normal_quantile(probability), -40.0), 40.0)


cdef inline int32_t fixed_point(double probability) noexcept nogil:
    return <int32_t>(probability * 1073741824.0 + 0.5)


cdef inline double own_spread(double rho) noexcept nogil:
    """Of a rater's latent variable around the shared one. A probability must not be a perfect step."""
    return max(sqrt(1.0 - rho), 1e-7)


cdef void set_step(Step *step, const double *probits, int kinds, double rho) noexcept nogil:
    cdef int kind
    step.slope, step.scale = <float>(sqrt(rho) / own_spread(rho)), <float>(1.0 / own_spread(rho))
    for kind in range(kinds):
        step.offset[kind] = <float>(-probits[kind] / own_spread(rho))


cdef (double, double) envelope(const Design *d, double shift, int state) noexcept nogil:
    """The tangent to the certain raters' log probability of being right, near the mode of the shared correctness.

    Every tangent lies above that concave function. At the mode its slope equals the place, which rejects least.
    """
    cdef double spread = own_spread(d.rho_c), steepness = sqrt(d.rho_c) / spread
    cdef double low = 0.0, high = 32.0, w = 0.0, x, right, height = 0.0, slope = 0.0
    cdef int kind, certain, rest, _
    if state == d.states - 1:  # all are certain, so any draw will do
        return 0.0, -1000.0
    for _ in range(60):
        height, slope, rest = 0.0, 0.0, state
        for kind in range(d.kinds):
            certain, rest = rest % (d.count[kind] + 1), rest // (d.count[kind] + 1)
            if certain:
                x = max(steepness * w - (d.wrong[kind] + shift) / spread, -35.0)
                right = upper_tail(-x)
                height += certain * log(right)
                slope += certain * steepness * exp(-0.5 * x * x) / (sqrt(2.0 * M_PI) * right)
        if -0.1 < slope - w < 0.1:
            break
        low, high = (w, min(high, slope)) if slope > w else (max(low, slope), w)
        w = 0.5 * (low + high)
    return slope, height - slope * w


cdef void find_envelopes(void *samplers, Py_ssize_t index) noexcept nogil:
    cdef PanelSampler *sampler = (<PanelSampler **>samplers)[index]
    cdef const Design *d = sampler.design
    cdef double centre, height
    cdef int k, state
    for k in range(d.classes):
        for state in range(d.states):
            centre, height = envelope(d, d.shift[k], state)
            sampler.centres[k * d.states + state], sampler.heights[k * d.states + state] = <float>centre, <float>height


cdef int prepare_samplers(list panels, int threads) except -1:
    """Make the panels ready to be sampled."""
    cdef Panel panel
    cdef Py_ssize_t count = 0, most = 1
    cdef PanelSampler **waiting = <PanelSampler **>malloc((len(panels) + 1) * sizeof(void *))
    if waiting == NULL:
        raise MemoryError
    try:
        for panel in set(panels):
            if not panel.is_ready:
                waiting[count], most = &panel.sampler, max(most, panel.design.states * panel.design.classes)
                count += 1
        run_items(find_envelopes, waiting, count, 500.0 * most, threads)
    finally:
        free(waiting)
    for panel in panels:
        panel.is_ready = True
    return 0


cdef class Panel:
    """Checked parameters. `errors[truth]` are the shares of the wrong categories; `classes` holds (share, shift)."""

    def __cinit__(self, tuple theta not None, const double[:, ::1] errors not None, tuple p not None, tuple m not None,
                  double rho_u, double rho_c, tuple classes not None, double missing):
        cdef Design *d = &self.design
        cdef int rater = 0, k
        kinds = {}
        for k, kind in enumerate(zip(p, m)):
            kinds.setdefault(kind, []).append(k)
        d.raters, d.kinds, d.categories, d.classes, d.states = len(p), len(kinds), len(theta), len(classes), 1
        d.rho_u, d.rho_c, d.missing = rho_u, rho_c, missing
        for k, (kind, columns) in enumerate(kinds.items()):
            d.count[k], d.unsure[k], d.wrong[k] = len(columns), probit(kind[0]), probit(kind[1])
            d.states *= d.count[k] + 1
            for column in columns:
                d.column[rater] = column
                rater += 1
        for k in range(d.classes):
            d.share[k], d.shift[k] = classes[k]
        self.sampler.design = d
        k = max(d.states * d.classes, <int>LEAST_TABLE)
        self.sampler.centres = <float *>calloc(2 * k, sizeof(float))
        if self.sampler.centres == NULL:
            raise MemoryError
        self.sampler.heights = self.sampler.centres + k
        set_step(&self.sampler.certain, d.unsure, d.kinds, rho_u)
        set_step(&self.sampler.right, d.wrong, d.kinds, rho_c)
        set_shares(&self.sampler, theta, errors)
        self.sampler.key = mix(mix(mix(0, d.raters), d.categories), d.classes)
        for values in (theta, p, m, (rho_u, rho_c, missing), *classes):
            for value in values:
                self.sampler.key = mix_real(self.sampler.key, value)
        for k in range(d.categories * d.categories):
            self.sampler.key = mix_real(self.sampler.key, errors[k // d.categories, k % d.categories])

    def __dealloc__(self):
        free(self.sampler.centres)


cdef int set_shares(PanelSampler *sampler, tuple theta, const double[:, ::1] errors) except -1:
    cdef const Design *d = sampler.design
    cdef double below = 0.0
    cdef int k, j
    sampler.missing_below = fixed_point(d.missing)
    for k in range(d.classes):
        sampler.class_from[k] = fixed_point(below)
        below += d.share[k]
    below = 0.0
    for k in range(d.categories):
        sampler.category_from[k] = fixed_point(below)
        below += <double>theta[k]
    for k in range(d.categories):
        below = 0.0
        for j in range(d.categories - 2):
            below += errors[k, j + (j >= k)]
            sampler.error_from[j][k] = <float>below if below < 1.0 - 1e-12 else 2.0  # no rounding leads past the last
    return 0
