"""The distinct tables of a block. At small N most replicates repeat another, and each table is evaluated once."""

from libc.math cimport NAN
from libc.stdint cimport int32_t, uint16_t, uint32_t
from libc.string cimport memset

from ira._core.layout cimport GROUP, HASH_BITS, Distinct, Tables


cdef inline void clear_distinct(Distinct *seen) noexcept nogil:
    memset(seen.slots, 0, sizeof(seen.slots))
    memset(seen.counts, 0, sizeof(seen.counts))
    seen.keys[0] = 0xFFFFFFFFU  # no table's key: an empty slot points here
    seen.size = 1


cdef inline void note_tables(Distinct *seen, const Tables *t, int count) noexcept nogil:
    """Count tables of N < 1024. Mirror images share a key, since none of the ten statistics tells them apart."""
    cdef uint32_t keys[GROUP]
    cdef uint32_t slots[GROUP]
    cdef uint32_t size = seen.size, known, fresh
    cdef int i
    for i in range(count):
        keys[i] = <int32_t>(min(t.a[i], t.d[i]) + 1024.0 * (min(t.b[i], t.c[i]) + 1024.0 * (t.b[i] + t.c[i])))
        slots[i] = (keys[i] * 0x9E3779B1U) >> (32 - HASH_BITS)
    for i in range(count):  # without a branch; two tables that share a slot are merely listed more than once
        known = seen.slots[slots[i]]
        fresh = seen.keys[known] != keys[i]
        known += (size - known) & (0 - fresh)
        seen.keys[size] = keys[i]
        seen.slots[slots[i]] = <uint16_t>known
        seen.counts[known] += 1
        size += fresh
    seen.size = size


cdef inline void list_tables(
    const Distinct *seen, int first, int count, int n, Tables *out, double *times
) noexcept nogil:
    """Some of the distinct tables, and how often each came up. NaN fills the last vector."""
    cdef int i, a, b, m
    for i in range(count):
        a, b, m = seen.keys[first + i] & 1023, (seen.keys[first + i] >> 10) & 1023, seen.keys[first + i] >> 20
        out.a[i], out.b[i], out.c[i], out.d[i] = a, b, m - b, n - m - a
        times[i] = seen.counts[first + i]
    for i in range(count, (count + 7) & ~7):
        out.a[i] = out.b[i] = out.c[i] = out.d[i] = NAN
        times[i] = 0.0
