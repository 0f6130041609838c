"""Sweeps over the ratings of any number of raters. One serves all the estimates, and a second all the variances."""

from libc.stdint cimport int32_t, int64_t

import numpy as np


cdef struct Item:
    const int32_t *codes
    const double *repeats  # NULL for one rating an entry
    Py_ssize_t length


cdef inline double repeat(const Item *item, Py_ssize_t j) noexcept nogil:
    return item.repeats[j] if item.repeats != NULL else 1.0


cdef inline double spread_on_line(const Item *item, double size, const double *positions) noexcept nogil:
    cdef double origin = positions[item.codes[0]], total = 0.0, squares = 0.0, x
    cdef Py_ssize_t j
    for j in range(1, item.length):
        x = positions[item.codes[j]] - origin
        total += repeat(item, j) * x
        squares += repeat(item, j) * x * x
    return 2.0 * (size * squares - total * total)


cdef inline double spread_nominal(const Item *item, double *tally) noexcept nogil:
    cdef double differing = 0.0, before = 0.0
    cdef Py_ssize_t j
    for j in range(item.length):
        differing += repeat(item, j) * (before - tally[item.codes[j]])
        tally[item.codes[j]] += repeat(item, j)
        before += repeat(item, j)
    for j in range(item.length):
        tally[item.codes[j]] = 0.0
    return 2.0 * differing


cdef inline double spread_by_matrix(
    const Item *item, const double *matrix, Py_ssize_t size, double *tally, int32_t *present
) noexcept nogil:
    """Pairs of distinct categories, not of ratings: an item may have thousands of those."""
    cdef Py_ssize_t j, k, count = 0
    cdef double total = 0.0
    for j in range(item.length):
        present[count] = item.codes[j]
        count += tally[item.codes[j]] == 0.0
        tally[item.codes[j]] += repeat(item, j)
    for j in range(count):
        for k in range(j + 1, count):
            total += tally[present[j]] * tally[present[k]] * matrix[present[j] * size + present[k]]
        tally[present[j]] = 0.0
    return 2.0 * total


def sweep(const int64_t[::1] starts not None, const int32_t[::1] codes not None, const double[::1] repeats,
          const int32_t[::1] raters, const double[::1] weights not None, const double[:, ::1] matrix,
          const double[::1] positions, Py_ssize_t categories, Py_ssize_t rater_count):
    """Return what the estimates need. Every item must have a rating; `weights` says how often each counts.

    Returns:
        Each item's sum of distances over its ordered pairs of ratings.
        For each category: its summed shares of the items, its ratings on items with two or more, and all its ratings.
        Each rater's count of each category, if there are `raters`.
    """
    cdef Py_ssize_t items = weights.shape[0], i, j, first
    spreads, margins, by_rater = np.empty(items), np.zeros((categories, 3)), np.zeros((rater_count, categories))
    cdef double[::1] spread = spreads, tally = np.zeros(categories)
    cdef double[:, ::1] margin = margins, counts = by_rater
    cdef int32_t[::1] present = np.empty(categories + 1, dtype=np.int32)
    cdef bint counted = repeats is not None, named = raters is not None
    cdef const double *table = &matrix[0, 0] if matrix is not None else NULL
    cdef const double *line = &positions[0] if positions is not None else NULL
    cdef double size, share, paired
    cdef Item item
    with nogil:
        for i in range(items):
            first = starts[i]
            item.codes, item.length = &codes[first], starts[i + 1] - first
            item.repeats = &repeats[first] if counted else NULL
            size = 0.0 if counted else <double>item.length
            for j in range(item.length if counted else 0):
                size += item.repeats[j]
            if table != NULL:
                spread[i] = spread_by_matrix(&item, table, categories, &tally[0], &present[0])
            else:
                spread[i] = spread_on_line(&item, size, line) if line != NULL else spread_nominal(&item, &tally[0])
            share, paired = weights[i] / size, weights[i] if size > 1.0 else 0.0
            for j in range(item.length):
                margin[item.codes[j], 0] += repeat(&item, j) * share
                margin[item.codes[j], 1] += repeat(&item, j) * paired
                margin[item.codes[j], 2] += repeat(&item, j) * weights[i]
                if named:
                    counts[raters[first + j], item.codes[j]] += weights[i]
    return spreads, margins.T, by_rater


def project(const int64_t[::1] starts not None, const int32_t[::1] codes not None, const double[::1] repeats,
            const int32_t[::1] raters, const double[:, ::1] by_category not None, const double[:, ::1] by_rater):
    """Sum over each item's ratings the four values of their category, and that of their rater and category."""
    cdef Py_ssize_t items = starts.shape[0] - 1, i, j, k
    result = np.empty((5, items))
    cdef double[:, ::1] out = result
    cdef bint counted = repeats is not None, named = raters is not None
    cdef double total[5]
    with nogil:
        for i in range(items):
            for k in range(5):
                total[k] = 0.0
            for j in range(starts[i], starts[i + 1]):
                for k in range(4):
                    total[k] += (repeats[j] if counted else 1.0) * by_category[codes[j], k]
                if named:
                    total[4] += by_rater[raters[j], codes[j]]
            for k in range(5):
                out[k, i] = total[k]
    return result
