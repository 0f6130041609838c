from libc.math cimport NAN


ctypedef struct Limits:
    double low
    double high


cdef Limits score_interval(int statistic, double a, double b, double c, double d, double z) noexcept nogil


cdef inline Limits hold(Limits limits, double estimate) noexcept nogil:
    """Widen an interval to hold its estimate. An undefined estimate has none."""
    if estimate != estimate:
        return Limits(NAN, NAN)
    return Limits(min(limits.low, estimate), max(limits.high, estimate))
