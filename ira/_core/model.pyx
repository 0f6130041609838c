"""The paper's model of two raters: section 3 and Appendix D."""

from libc.math cimport sqrt

from ira._core.gaussian cimport normal_quantile, orthant_probability
from ira._core.layout cimport M1, M2, P1, P2, PARAMETER_COUNT, RHO_C, RHO_U, THETA
from ira._core.parallel cimport run_items

import numpy as np


cdef Pair correlate(double p, double q, double rho) noexcept nogil:
    """Events of probability p and q whose latent normals have correlation rho >= 0."""
    cdef double rare_p = min(p, 1.0 - p), rare_q = min(q, 1.0 - q), covariance = 0.0
    cdef double sign = 1.0 if (p > 0.5) == (q > 0.5) else -1.0
    cdef Pair pair
    pair.phi = 0.0
    if rare_p > 0.0 and rare_q > 0.0 and rho > 0.0:
        # The corner of the two rarer outcomes keeps the most digits.
        covariance = orthant_probability(-normal_quantile(rare_p), -normal_quantile(rare_q), sign * rho)
        covariance = max(0.0, sign * (covariance - rare_p * rare_q))
        pair.phi = min(1.0, covariance / (sqrt(p * (1.0 - p)) * sqrt(q * (1.0 - q))))
    if rho == 1.0:  # one event holds the other, and the empty cell must be exactly empty
        pair.p11, pair.p10, pair.p01, pair.p00 = min(p, q), max(0.0, p - q), max(0.0, q - p), 1.0 - max(p, q)
    else:
        pair.p11 = p * q + covariance
        pair.p10 = max(0.0, p * (1.0 - q) - covariance)
        pair.p01 = max(0.0, (1.0 - p) * q - covariance)
        pair.p00 = (1.0 - p) * (1.0 - q) + covariance
    return pair


cdef Pair correlate_correctness(const double *parameters) noexcept nogil:
    cdef Pair wrong = correlate(parameters[M1], parameters[M2], parameters[RHO_C]), correct = wrong
    correct.p11, correct.p10, correct.p01, correct.p00 = wrong.p00, wrong.p01, wrong.p10, wrong.p11
    return correct


cdef inline void fill_block(
    Truth *truth, int row, int column, double weight, double theta, double c11, double c10, double c01, double c00
) noexcept nogil:
    """One 2x2 block of the truth table, from the probabilities that the raters are correct in it."""
    truth.table[row][column] = weight * (theta * c11 + (1.0 - theta) * c00)
    truth.table[row][column + 1] = weight * (theta * c10 + (1.0 - theta) * c01)
    truth.table[row + 1][column] = weight * (theta * c01 + (1.0 - theta) * c10)
    truth.table[row + 1][column + 1] = weight * (theta * c00 + (1.0 - theta) * c11)


cdef void combine(const double *parameters, Truth *truth) noexcept nogil:
    """Fill in the rest, given `unsure` and `correct`."""
    cdef Pair u = truth.unsure, c = truth.correct
    cdef double theta = parameters[THETA], gamma = c.phi
    cdef double p1 = parameters[P1], p2 = parameters[P2], m1 = parameters[M1], m2 = parameters[M2]
    cdef double slip1 = c.p01 / (c.p01 + c.p11), slip2 = c.p10 / (c.p10 + c.p11)
    cdef int i, row, column
    truth.c1_given_2 = c.p11 / (c.p01 + c.p11)
    truth.c2_given_1 = c.p11 / (c.p10 + c.p11)
    fill_block(truth, 0, 0, u.p11, theta, c.p11, c.p10, c.p01, c.p00)
    fill_block(truth, 0, 2, u.p10, theta, truth.c1_given_2, 0.0, slip1, 0.0)
    fill_block(truth, 2, 0, u.p01, theta, truth.c2_given_1, slip2, 0.0, 0.0)
    fill_block(truth, 2, 2, u.p00, theta, 1.0, 0.0, 0.0, 0.0)
    for i in range(4):
        row, column = i >> 1, i & 1
        truth.cells[i] = (
            truth.table[row][column] + truth.table[row][column + 2]
            + truth.table[row + 2][column] + truth.table[row + 2][column + 2]
        )

    cdef double both = u.p11 * (c.p11 + c.p00), one = u.p10 * truth.c1_given_2 + u.p01 * truth.c2_given_1
    cdef double differ = u.p11 * (c.p10 + c.p01) + u.p10 * slip1 + u.p01 * slip2
    cdef double genuine = u.p00 + gamma * (gamma * both + one)
    truth.total_agreement = 1.0 - differ
    truth.chance_agreement = (1.0 - gamma) * ((1.0 + gamma) * both + one)
    truth.k = genuine / (genuine + differ)
    # 1 - p_e*: independent raters are both certain, or they differ.
    cdef double room = (1.0 - p1) * (1.0 - p2) + p1 * m1 * (1.0 - p2 * m2) + p2 * m2 * (1.0 - p1 * m1)
    truth.k_star = 1.0 - differ / room


cdef void solve_model(const double *parameters, Truth *truth) noexcept nogil:
    truth.unsure = correlate(parameters[P1], parameters[P2], parameters[RHO_U])
    truth.correct = correlate_correctness(parameters)
    combine(parameters, truth)


def describe(const double[::1] parameters not None):
    """Everything about one model, as nested dicts and lists."""
    cdef Truth truth
    solve_model(&parameters[0], &truth)
    return truth


cdef inline bint same(const double *row, const double *last, int i, int j, int k) noexcept nogil:
    return last != NULL and row[i] == last[i] and row[j] == last[j] and row[k] == last[k]


cdef struct Job:
    const double *rows
    Py_ssize_t count
    double *out


cdef void solve_rows(void *context, Py_ssize_t piece) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef const double *last = NULL
    cdef const double *row
    cdef Truth truth
    cdef Py_ssize_t i, j
    for i in range(256 * piece, min(256 * piece + 256, job.count)):
        row = job.rows + PARAMETER_COUNT * i
        # Neighbours on a grid share most of their orthants.
        if not same(row, last, P1, P2, RHO_U):
            truth.unsure = correlate(row[P1], row[P2], row[RHO_U])
        if not same(row, last, M1, M2, RHO_C):
            truth.correct = correlate_correctness(row)
        combine(row, &truth)
        last = row
        for j in range(4):
            job.out[6 * i + j] = truth.cells[j]
        job.out[6 * i + 4] = truth.k
        job.out[6 * i + 5] = truth.k_star


def solve_models(const double[:, ::1] parameters not None, int threads):
    """For each row of parameters: p11, p10, p01, p00, K and K*."""
    result = np.empty((parameters.shape[0], 6))
    cdef double[:, ::1] out = result
    cdef Job job = Job(&parameters[0, 0], parameters.shape[0], &out[0, 0])
    run_items(solve_rows, &job, (job.count + 255) // 256, 2e5, threads)
    return result
