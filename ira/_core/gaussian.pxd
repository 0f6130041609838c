cdef enum:
    RULE_SIZE = 20

cdef double node(int i) noexcept nogil
cdef double node_weight(int i) noexcept nogil
cdef double upper_tail(double x) noexcept nogil
cpdef double normal_quantile(double p) noexcept nogil
cdef double orthant_probability(double h, double k, double rho) noexcept nogil
