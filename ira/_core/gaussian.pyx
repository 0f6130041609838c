"""The normal distribution in one and two dimensions, in double precision."""

from libc.math cimport INFINITY, M_PI, M_SQRT1_2, asin, erfc, exp, fabs, log, sin, sqrt

from ira._core.normals cimport quantile_of_radius


# The positive half of the 20-point Gauss-Legendre rule. In C, so that it needs no module initialisation.
cdef extern from * nogil:
    """
    static const double IRA_NODES[10] = {
        0.07652652113349734, 0.22778585114164507, 0.37370608871541955, 0.5108670019508271, 0.636053680726515,
        0.7463319064601508, 0.8391169718222188, 0.912234428251326, 0.9639719272779138, 0.9931285991850949};
    static const double IRA_WEIGHTS[10] = {
        0.15275338713072584, 0.14917298647260374, 0.14209610931838204, 0.13168863844917664, 0.11819453196151841,
        0.10193011981724044, 0.08327674157670475, 0.06267204833410907, 0.04060142980038694, 0.017614007139152118};
    """
    const double NODES "IRA_NODES"[10]
    const double WEIGHTS "IRA_WEIGHTS"[10]


cdef double upper_tail(double x) noexcept nogil:
    return 0.5 * erfc(x * M_SQRT1_2)


cpdef double normal_quantile(double p) noexcept nogil:
    """The x at which the standard normal distribution function is p."""
    cdef double tail = min(p, 1.0 - p), x, step
    cdef int _
    if tail < 1e-300:
        return -INFINITY if p < 0.5 else INFINITY
    if tail == 0.5:
        return 0.0
    x = quantile_of_radius(<float>sqrt(-2.0 * log(tail)))
    for _ in range(2 if tail > 1e-20 else 4):  # Halley's method
        step = (upper_tail(x) - tail) * sqrt(2.0 * M_PI) * exp(0.5 * x * x)
        x += step / (1.0 - 0.5 * x * step)
    return -x if p < 0.5 else x


cdef double node(int i) noexcept nogil:
    """Node i of RULE_SIZE, on (0, 1)."""
    return 0.5 + (0.5 if i & 1 else -0.5) * NODES[i >> 1]


cdef double node_weight(int i) noexcept nogil:
    return 0.5 * WEIGHTS[i >> 1]


cdef double excess_over_independence(double h, double k, double rho) noexcept nogil:
    """Integrate the density over the correlation from 0 to rho, as an angle."""
    cdef double angle = asin(rho), total = 0.0, r
    cdef int i
    for i in range(RULE_SIZE):
        r = sin(angle * node(i))
        total += WEIGHTS[i >> 1] * exp((r * h * k - 0.5 * (h * h + k * k)) / (1.0 - r * r))
    return total * angle / (4.0 * M_PI)


cdef double shortfall_from_identity(double h, double k, double rho) noexcept nogil:
    """Integrate the density from rho to 1: a Taylor expansion in closed form, and its remainder by quadrature."""
    cdef double hk = h * k, gap = fabs(h - k), gap2 = gap * gap, span2 = (1.0 - rho) * (1.0 + rho), span = sqrt(span2)
    cdef double c = (4.0 - hk) / 8.0, d = (12.0 - hk) / 16.0, bend = c * (1.0 - d * gap2 / 5.0) / 3.0
    cdef double total, x2, r
    cdef int i
    if span2 == 0.0 or hk < -100.0:
        return 0.0
    total = span * exp(-0.5 * (gap2 / span2 + hk)) * (1.0 - bend * (gap2 - span2) + c * d * span2 * span2 / 5.0)
    total -= exp(-0.5 * hk) * sqrt(2.0 * M_PI) * upper_tail(gap / span) * gap * (1.0 - bend * gap2)
    for i in range(RULE_SIZE):
        x2 = span2 * node(i) * node(i)
        r = sqrt(1.0 - x2)
        total += 0.5 * span * WEIGHTS[i >> 1] * exp(-0.5 * (gap2 / x2 + hk)) * (
            exp(-0.5 * hk * x2 / ((1.0 + r) * (1.0 + r))) / r - (1.0 + c * x2 * (1.0 + d * x2))
        )
    return total / (2.0 * M_PI)


cdef double orthant_probability(double h, double k, double rho) noexcept nogil:
    """P(X > h, Y > k) for standard normals with correlation rho, by the method of Genz (2004)."""
    cdef double p
    h = min(max(h, -40.0), 40.0)  # the tail beyond underflows
    k = min(max(k, -40.0), 40.0)
    if fabs(rho) < 0.925:
        p = upper_tail(h) * upper_tail(k) + excess_over_independence(h, k, rho)
    elif rho > 0.0:
        p = upper_tail(max(h, k)) - shortfall_from_identity(h, k, rho)
    else:
        p = max(0.0, upper_tail(max(h, k)) - upper_tail(-min(h, k))) + shortfall_from_identity(h, -k, -rho)
    return min(max(p, 0.0), 1.0)


def fill_orthants(const double[::1] h not None, const double[::1] k not None, const double[::1] rho not None,
                  double[::1] out not None):
    cdef Py_ssize_t i
    with nogil:
        for i in range(out.shape[0]):
            out[i] = orthant_probability(h[i], k[i], rho[i])
