"""From vectors of labels to integer codes."""

from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from ira._core.parallel cimport run_items

import numpy as np


cdef inline uint64_t hash_bytes(const uint8_t *data, Py_ssize_t size) noexcept nogil:
    cdef uint64_t value = 0, word
    cdef uint32_t half
    cdef Py_ssize_t i = 0
    while i < size:
        if i + 8 <= size:
            memcpy(&word, data + i, 8)
            i += 8
        elif i + 4 <= size:
            memcpy(&half, data + i, 4)
            word, i = half, i + 4
        else:
            word, i = data[i], i + 1
        value = (value ^ word) * 0x9E3779B97F4A7C15ULL
        value ^= value >> 32
    return value * 0x9E3779B97F4A7C15ULL


cdef struct Slot:
    uint64_t hash
    int64_t code  # -1 while free


cdef Py_ssize_t code_rows(
    const uint8_t *rows, Py_ssize_t stride, Py_ssize_t size, Py_ssize_t start, Py_ssize_t stop, Slot *slots, int bits,
    int32_t *codes, int64_t *firsts, Py_ssize_t *distinct
) noexcept nogil:
    """Code rows until the table is a quarter full, and return where that was."""
    cdef uint64_t value, place, mask = (1ULL << bits) - 1
    cdef const uint8_t *row
    cdef Py_ssize_t i
    for i in range(start, stop):
        row = rows + i * stride
        value = hash_bytes(row, 8) if size == 8 else hash_bytes(row, size)
        place = value >> (64 - bits)
        # The hash of a single word is one-to-one, so short rows need no comparison.
        while slots[place].code >= 0 and not (slots[place].hash == value and (
            size in (1, 4, 8) or memcmp(row, rows + firsts[slots[place].code] * stride, size) == 0
        )):
            place = (place + 1) & mask
        if slots[place].code < 0:
            if 4 * <uint64_t>distinct[0] > mask:
                return i
            slots[place].hash, slots[place].code = value, distinct[0]
            firsts[distinct[0]] = i
            distinct[0] += 1
        codes[i] = <int32_t>slots[place].code
    return stop


def factorise_bytes(const uint8_t[:, :] rows not None):
    """Number the distinct rows in order of appearance. Returns each row's code, and the first row with each code.

    The bytes of a row must be adjacent.
    """
    cdef Py_ssize_t count = rows.shape[0], done = 0, distinct = 0, known
    cdef int bits = 10
    codes, firsts = np.empty(count, dtype=np.int32), np.empty(0, dtype=np.int64)
    cdef int32_t[::1] code_view = codes
    cdef int64_t[::1] first_view
    cdef int64_t[:, ::1] slots
    while done < count:
        # A larger table is filled by starting again, which costs at most a constant factor.
        first_view = firsts = np.empty((1 << bits) // 4 + 1, dtype=np.int64)
        slots = np.full((1 << bits, 2), -1, dtype=np.int64)
        known, distinct = distinct, 0
        with nogil:
            done = code_rows(
                &rows[0, 0], rows.strides[0], rows.shape[1], 0, count, <Slot *>&slots[0, 0], bits, &code_view[0],
                &first_view[0], &distinct,
            )
        bits += 2 if known > 100_000 else 4
    return codes, firsts[:distinct]


def factorise_objects(list values not None, dict known not None, int32_t[::1] codes not None):
    """Write each value's code, adding new values to `known`. None and NaN get -1."""
    cdef Py_ssize_t i
    for i in range(len(values)):
        value = values[i]
        if value is None or (type(value) is float and value != value):
            codes[i] = -1
            continue
        code = known.get(value)
        if code is None:
            code = known[value] = len(known)
        codes[i] = code


ctypedef fused Integer:
    int8_t
    int16_t
    int32_t
    int64_t

cdef enum:
    PIECE = 262144
    RUN = 2048
    SPAN = 16  # the widest range of integers that is cross-tabulated directly


cdef struct Job:
    const void *first
    const void *second
    int size
    Py_ssize_t count
    int64_t base
    int64_t *tables  # one for each piece; a negative first count marks a value out of range


cdef void cross_piece(const Integer *first, const Integer *second, Py_ssize_t count, int64_t base,
                      int64_t *table) noexcept nogil:
    cdef Py_ssize_t start = 0, stop, i
    cdef uint64_t seen, ones1, ones2, both, x, y
    while start < count:
        stop = min(start + RUN, count)
        seen = ones1 = ones2 = both = 0
        for i in range(start, stop):  # vectorises, and is all that two labels need
            x, y = <uint64_t><int64_t>first[i] - <uint64_t>base, <uint64_t><int64_t>second[i] - <uint64_t>base
            seen |= x | y
            ones1 += x
            ones2 += y
            both += x & y
        if seen >= SPAN:
            table[0] = -1
            return
        if seen <= 1:
            table[0] += (stop - start) - ones1 - ones2 + both
            table[1] += ones2 - both
            table[SPAN] += ones1 - both
            table[SPAN + 1] += both
        else:
            for i in range(start, stop):
                table[(first[i] - base) * SPAN + (second[i] - base)] += 1
        start = stop


cdef void cross_item(void *context, Py_ssize_t piece) noexcept nogil:
    cdef Job *job = <Job *>context
    cdef Py_ssize_t start = piece * PIECE, count = min(job.count - start, <Py_ssize_t>PIECE)
    cdef int64_t *table = job.tables + piece * SPAN * SPAN
    if job.size == 1:
        cross_piece(<const int8_t *>job.first + start, <const int8_t *>job.second + start, count, job.base, table)
    elif job.size == 2:
        cross_piece(<const int16_t *>job.first + start, <const int16_t *>job.second + start, count, job.base, table)
    elif job.size == 4:
        cross_piece(<const int32_t *>job.first + start, <const int32_t *>job.second + start, count, job.base, table)
    else:
        cross_piece(<const int64_t *>job.first + start, <const int64_t *>job.second + start, count, job.base, table)


def cross_small_integers(const Integer[::1] first not None, const Integer[::1] second not None, int64_t base,
                         int threads):
    """The table of two vectors of integers from `base` to base + 15, in one pass; None if one is outside."""
    tables = np.zeros(((first.shape[0] + PIECE - 1) // PIECE, SPAN, SPAN), dtype=np.int64)
    cdef int64_t[:, :, ::1] view = tables
    cdef Job job = Job(&first[0], &second[0], sizeof(Integer), first.shape[0], base, &view[0, 0, 0])
    run_items(cross_item, &job, view.shape[0], PIECE, threads)
    return tables.sum(axis=0) if tables[:, 0, 0].min() >= 0 else None


def compress(const int32_t[:, ::1] wide not None):
    """From codes shaped (raters, items), with -1 for missing: where each item starts, its codes and their raters."""
    cdef Py_ssize_t total = np.count_nonzero(np.asarray(wide) >= 0), at = 0, item, rater
    starts = np.zeros(wide.shape[1] + 1, dtype=np.int64)
    codes, raters = np.empty(total + 1, dtype=np.int32), np.empty(total + 1, dtype=np.int32)
    cdef int64_t[::1] start_view = starts
    cdef int32_t[::1] code_view = codes, rater_view = raters
    with nogil:
        for item in range(wide.shape[1]):
            for rater in range(wide.shape[0]):
                code_view[at], rater_view[at] = wide[rater, item], <int32_t>rater
                at += wide[rater, item] >= 0
            start_view[item + 1] = at
    return starts, codes[:total], raters[:total]
