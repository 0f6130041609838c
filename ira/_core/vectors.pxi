# The loops of vectors.pxd. Sums run over eight lanes in a fixed order, so every path gives the same bits.

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int8_t, int32_t, uint64_t
from libc.string cimport memcpy, memset

from ira._core.elementary cimport exponential
from ira._core.vectors cimport (
    INVERSE_SIZE,
    ONE,
    OWN,
    PAIRED,
    PAIRED_SIZE,
    PAIRS,
    SIZE,
    SIZE_OWN,
    SPREAD,
    Columns,
    Vectors,
)


cdef extern from "ira_eight.h" nogil:
    ctypedef struct Eight "ira_eight":
        pass
    Eight every "ira_eight_all"(double x)
    Eight load "ira_eight_load"(const double *source)
    void store "ira_eight_store"(double *target, Eight x)
    Eight plus "ira_eight_add"(Eight x, Eight y)
    Eight times "ira_eight_multiply"(Eight x, Eight y)
    Eight plus_where "ira_eight_add_where"(Eight total, Eight x, Eight y, Eight term)
    Eight widen "ira_eight_widen"(const int8_t *source)
    void keep "ira_eight_keep"(const int8_t *source, uint64_t mask, int8_t *target)
    double total "ira_eight_total"(Eight x)
    ctypedef double *Unaliased "ira_unaliased"


cdef void sums(const double *rows, Py_ssize_t count, const double *weights, Py_ssize_t n, double *out) noexcept nogil:
    cdef Py_ssize_t j, i
    cdef Eight a, b, c, d, w
    cdef const double *row
    for j in range(0, count - 3, 4):  # four at a time hide the latency of the additions
        a = b = c = d = every(0.0)
        row = rows + j * n
        for i in range(0, n, 8):
            w = load(weights + i)
            a, b = plus(a, times(w, load(row + i))), plus(b, times(w, load(row + n + i)))
            c, d = plus(c, times(w, load(row + 2 * n + i))), plus(d, times(w, load(row + 3 * n + i)))
        out[j], out[j + 1], out[j + 2], out[j + 3] = total(a), total(b), total(c), total(d)
    for j in range(count & ~3, count):
        a = every(0.0)
        for i in range(0, n, 8):
            a = plus(a, times(load(weights + i), load(rows + j * n + i)))
        out[j] = total(a)


cdef inline void add_scaled(Eight x, const double *scale, double *out) noexcept nogil:
    store(out, plus(load(out), times(x, load(scale))))


cdef void combine(
    const double *rows, Py_ssize_t count, const double *factors, const double *scale, Py_ssize_t n, double *out
) noexcept nogil:
    cdef Py_ssize_t j, i
    cdef Eight a, b, c, d, factor
    cdef const double *row
    for i in range(0, n - 31, 32):
        a = b = c = d = every(0.0)
        for j in range(count):
            factor, row = every(factors[j]), rows + j * n + i
            a, b = plus(a, times(factor, load(row))), plus(b, times(factor, load(row + 8)))
            c, d = plus(c, times(factor, load(row + 16))), plus(d, times(factor, load(row + 24)))
        add_scaled(a, scale + i, out + i)
        add_scaled(b, scale + i + 8, out + i + 8)
        add_scaled(c, scale + i + 16, out + i + 16)
        add_scaled(d, scale + i + 24, out + i + 24)
    for i in range(n & ~31, n, 8):
        a = every(0.0)
        for j in range(count):
            a = plus(a, times(every(factors[j]), load(rows + j * n + i)))
        add_scaled(a, scale + i, out + i)


cdef void product(const double *first, const double *second, Py_ssize_t n, double *out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(0, n, 8):
        store(out + i, times(load(first + i), load(second + i)))


cdef inline void unpack_byte(const uint64_t *words, int shift, Py_ssize_t n, Unaliased out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = <int32_t>((words[i] >> shift) & 255)


cdef void unpack(const uint64_t *words, Py_ssize_t count, Py_ssize_t n, double *rows) noexcept nogil:
    cdef int j
    for j in range(count):
        unpack_byte(words, 8 * (j + 1), n, rows + j * n)


cdef void seat_sums(
    const double *seats, Py_ssize_t raters, Py_ssize_t q, const double *weights, Py_ssize_t n, double *out
) noexcept nogil:
    cdef Py_ssize_t r, k, i
    cdef Eight a, b, codes, w
    for r in range(raters):
        for k in range(0, q, 2):
            a = b = every(0.0)
            for i in range(0, n, 8):
                codes, w = load(seats + r * n + i), load(weights + i)
                a, b = plus_where(a, codes, every(k + 1), w), plus_where(b, codes, every(k + 2), w)
            out[r * q + k] = total(a)
            if k + 1 < q:
                out[r * q + k + 1] = total(b)


cdef void seat_combine(
    const double *seats, Py_ssize_t raters, Py_ssize_t q, const double *factors, Py_ssize_t n, double *out
) noexcept nogil:
    cdef Py_ssize_t r, k, i
    cdef Eight code, factor
    for r in range(raters):
        for k in range(q):
            code, factor = every(k + 1), every(factors[r * q + k])
            for i in range(0, n, 8):
                store(out + i, plus_where(load(out + i), load(seats + r * n + i), code, factor))


cdef void seat_counts(const double *seats, Py_ssize_t raters, Py_ssize_t q, Py_ssize_t n, double *out) noexcept nogil:
    cdef Py_ssize_t r, k, i
    cdef Eight count, code
    for k in range(q):
        code = every(k + 1)
        for i in range(0, n, 8):
            count = every(0.0)
            for r in range(raters):
                count = plus_where(count, load(seats + r * n + i), code, every(1.0))
            store(out + k * n + i, count)


cdef void seat(const int8_t *codes, Py_ssize_t n, double *out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(0, n, 8):
        store(out + i, plus(widen(codes + i), every(1.0)))


cdef inline uint64_t word_at(const void *source) noexcept nogil:
    cdef uint64_t word
    memcpy(&word, source, 8)
    return word


cdef inline uint64_t nonzero_bytes(uint64_t word) noexcept nogil:
    """1 in each byte that is not 0."""
    return (((word & 0x7F7F7F7F7F7F7F7FULL) + 0x7F7F7F7F7F7F7F7FULL | word) >> 7) & 0x0101010101010101ULL


cdef inline Py_ssize_t byte_sum(uint64_t word) noexcept nogil:
    return word * 0x0101010101010101ULL >> 56


cdef void fold(Columns given, Py_ssize_t q, Columns *out, double *times) noexcept nogil:
    cdef int8_t[16] present = [1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0]
    cdef int8_t *folded = out.codes
    cdef Py_ssize_t i, r, k, at = q, step = out.step
    cdef Py_ssize_t[128] unanimous
    cdef uint64_t first, differ, real
    for k in range(q):
        unanimous[k] = 0
        for r in range(given.raters):
            folded[r * step + k] = <int8_t>k
    for i in range(0, given.count, 8):
        first, differ = word_at(given.codes + i), 0
        for r in range(1, given.raters):
            differ |= first ^ word_at(given.codes + r * given.step + i)
        real = word_at(present + max(8 - (given.count - i), 0))
        differ = nonzero_bytes(differ) & real
        for r in range(given.raters):
            keep(given.codes + r * given.step + i, differ * 255, folded + r * step + at)
        at += byte_sum(differ)
        for k in range(q):
            unanimous[k] += byte_sum((real ^ differ) & ~nonzero_bytes(first ^ k * 0x0101010101010101ULL))
    for r in range(given.raters):
        memset(folded + r * step + at, -1, 8)
    for i in range(0, at, 8):
        store(times + i, every(1.0))
    for k in range(q):
        times[k] = unanimous[k]
    out.count = at


cdef void spread(
    const double *counts, Py_ssize_t count, const double *matrix, Py_ssize_t n, double *rows
) noexcept nogil:
    cdef Py_ssize_t i, j, k
    cdef Eight size, apart, own, reach
    for i in range(0, n, 8):
        size = apart = every(0.0)
        for j in range(count):
            own, reach = load(counts + j * n + i), size
            if matrix != NULL:
                reach = every(0.0)
                for k in range(j):
                    reach = plus(reach, times(every(matrix[j * count + k]), load(counts + k * n + i)))
            apart, size = plus(apart, times(own, reach)), plus(size, own)
        store(rows + SIZE * n + i, size)
        store(rows + SPREAD * n + i, plus(apart, apart))


cdef inline void describe_rows(
    Py_ssize_t n, const double *sizes, const double *spreads, Unaliased one, Unaliased paired, Unaliased own,
    Unaliased paired_size, Unaliased size_own, Unaliased pairs, Unaliased inverse
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double size, others, share
    for i in range(n):
        size = sizes[i]
        others = size - 1.0 if size > 1.5 else 1.0
        share = 1.0 / ((size if size > 0.5 else 1.0) * others)
        one[i], paired[i] = 1.0 if size > 0.5 else 0.0, 1.0 if size > 1.5 else 0.0
        own[i], inverse[i] = spreads[i] * share, others * share
        paired_size[i], size_own[i], pairs[i] = paired[i] * size, size * own[i], size * (size - 1.0)


cdef void describe(Py_ssize_t n, double *rows) noexcept nogil:
    describe_rows(
        n, rows + SIZE * n, rows + SPREAD * n, rows + ONE * n, rows + PAIRED * n, rows + OWN * n,
        rows + PAIRED_SIZE * n, rows + SIZE_OWN * n, rows + PAIRS * n, rows + INVERSE_SIZE * n,
    )


cdef void moments(const double *w, const double *real, const double *u, Py_ssize_t n, double *out) noexcept nogil:
    cdef Eight a = every(0.0), b = a, c = a, d = a, square, weighted
    cdef Py_ssize_t i
    for i in range(0, n, 8):
        square = times(load(u + i), load(u + i))
        weighted = times(load(w + i), square)
        a, b, c = plus(a, load(w + i)), plus(b, weighted), plus(c, times(weighted, square))
        d = plus(d, times(load(real + i), load(u + i)))
    out[0], out[1], out[2], out[3] = total(a), total(b), total(c), total(d)


cdef void tilt(const double *u, double factor, Py_ssize_t n, Unaliased w) noexcept nogil:
    cdef Py_ssize_t i
    cdef double x
    for i in range(n):
        x = factor * u[i]
        x = x if x < 1.0 else 1.0
        w[i] *= exponential(x if x > -1.0 else -1.0)


cdef Vectors table = Vectors(
    sums, combine, product, unpack, seat_sums, seat_combine, seat_counts, seat, fold, spread, describe, moments, tilt
)
capsule = PyCapsule_New(&table, "ira.vectors", NULL)
