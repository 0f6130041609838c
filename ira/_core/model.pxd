# Two correlated events, as P(both), P(only the first), P(only the second), P(neither).
ctypedef struct Pair:
    double p11, p10, p01, p00
    double phi

ctypedef struct Truth:
    Pair unsure
    Pair correct
    double c1_given_2, c2_given_1
    double table[4][4]  # uncertain +, uncertain -, certain +, certain -; rows are rater 1
    double cells[4]
    double total_agreement, chance_agreement
    double k, k_star


cdef Pair correlate(double p, double q, double rho) noexcept nogil
cdef void solve_model(const double *parameters, Truth *truth) noexcept nogil
