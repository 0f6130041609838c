cdef enum:
    SE, LOW, HIGH, LEFT_OUT, RESAMPLED_FIELDS


cdef double acceleration(const double *influences, const double *weights, Py_ssize_t count) noexcept nogil
cdef void resampled_limits(
    double estimate, double *draws, Py_ssize_t count, double confidence, const double *skew, double *out
) noexcept nogil
