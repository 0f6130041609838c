"""Texts as UTF-8 bytes end to end, without a Python object for each: text i runs from offsets[i] to offsets[i + 1]."""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

import numpy as np

cdef extern from *:
    """
    #ifdef __GNUC__
    #define ira_prefetch(address) __builtin_prefetch(address)
    #else
    #define ira_prefetch(address) ((void)0)
    #endif
    """
    void prefetch "ira_prefetch"(const void *address) noexcept nogil

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL


cdef inline uint64_t key_of(const uint8_t *text, Py_ssize_t size) noexcept nogil:
    """One-to-one below eight bytes. A longer text gets a hash with the top bit set."""
    cdef uint64_t key = size, word
    cdef Py_ssize_t i
    if size < 8:
        for i in range(size):
            key = key << 8 | text[i]
        return key
    for i in range((size + 7) >> 3):
        memcpy(&word, text + min(8 * i, size - 8), 8)
        key = (key ^ word) * GOLDEN
        key ^= key >> 29
    return key | 1ULL << 63


cdef void *resized(void *memory, size_t size) except NULL:
    memory = PyMem_Realloc(memory, size)
    if memory == NULL:
        raise MemoryError
    return memory


@cython.final
cdef class Pool:
    """Numbers texts in order of appearance. Those below `forgotten` are kept, but get a new number if they recur.

    A text above all others, by length and then by bytes, must be new. So rising ids wait outside the hash table, from
    `indexed` on, until a lower text comes.
    """

    cdef uint8_t *data
    cdef int64_t *offsets
    cdef uint64_t *keys  # from `forgotten` to `indexed`
    cdef int32_t *slots  # free if below `forgotten`
    cdef uint64_t top_key
    cdef Py_ssize_t count, forgotten, indexed, top, top_size, most_texts, most_bytes
    cdef int bits

    def __cinit__(self):
        self.most_texts, self.most_bytes, self.top_size = 16, 64, -1
        self.data = <uint8_t *>resized(NULL, self.most_bytes)
        self.offsets = <int64_t *>resized(NULL, 8 * self.most_texts + 8)
        self.offsets[0] = 0
        self.clear_table(8)

    def __dealloc__(self):
        PyMem_Free(self.data)
        PyMem_Free(self.offsets)
        PyMem_Free(self.keys)
        PyMem_Free(self.slots)

    cdef void forget(self) noexcept:
        self.forgotten = self.indexed = self.count
        self.top_key, self.top_size = 0, -1

    cdef inline uint64_t home(self, uint64_t key) noexcept:
        key *= GOLDEN
        return (key ^ key >> 32) * GOLDEN >> (64 - self.bits)

    cdef int clear_table(self, int bits) except -1:
        self.keys = <uint64_t *>resized(self.keys, (4ULL << bits) + 8)
        self.slots = <int32_t *>resized(self.slots, 4ULL << bits)
        memset(self.slots, 255, 4ULL << bits)
        self.bits, self.indexed = bits, self.forgotten
        return 0

    cdef int index(self) except -1:
        """Put the waiting texts into the table, which stays at most half full."""
        cdef uint64_t key, place
        cdef Py_ssize_t code
        cdef int bits = self.bits
        while 2 * (self.count - self.forgotten) > 1LL << bits:
            bits += 2
        if bits > self.bits:
            self.clear_table(bits)
        for code in range(self.indexed, self.count):
            key = key_of(self.data + self.offsets[code], self.offsets[code + 1] - self.offsets[code])
            place = self.home(key)
            while self.slots[place] >= self.forgotten:
                place = (place + 1) & ((1ULL << bits) - 1)
            self.keys[code - self.forgotten], self.slots[place] = key, <int32_t>code
        self.indexed = self.count
        return 0

    cdef int32_t add(self, const uint8_t *text, Py_ssize_t size) except -1:
        cdef int64_t start = self.offsets[self.count]
        if start + size > self.most_bytes:
            self.most_bytes = 2 * (start + size)
            self.data = <uint8_t *>resized(self.data, self.most_bytes)
        if self.count == self.most_texts:
            self.most_texts *= 2
            self.offsets = <int64_t *>resized(self.offsets, 8 * self.most_texts + 8)
        memcpy(self.data + start, text, size)
        self.count += 1
        self.offsets[self.count] = start + size
        return <int32_t>self.count - 1

    cdef inline bint is_text(self, Py_ssize_t code, const uint8_t *text, Py_ssize_t size) noexcept:
        cdef int64_t start = self.offsets[code]
        return self.offsets[code + 1] - start == size and memcmp(self.data + start, text, size) == 0

    cdef inline bint is_above(self, const uint8_t *text, Py_ssize_t size, uint64_t key) noexcept:
        if size < 8:
            return key > self.top_key or self.top_size < 0
        if size != self.top_size:
            return size > self.top_size
        return memcmp(text, self.data + self.offsets[self.top], size) > 0

    cdef inline int32_t code(self, const uint8_t *text, Py_ssize_t size) except -1:
        cdef uint64_t key = key_of(text, size)
        if self.is_above(text, size, key):
            self.top, self.top_key, self.top_size = self.count, key, size
            return self.add(text, size)
        if self.indexed < self.count:
            if key == self.top_key and (size < 8 or self.is_text(self.top, text, size)):
                return <int32_t>self.top
            self.index()
        cdef uint64_t place = self.home(key)
        cdef int32_t code = self.slots[place]
        while code >= self.forgotten:
            if self.keys[code - self.forgotten] == key and (size < 8 or self.is_text(code, text, size)):
                return code
            place = (place + 1) & ((1ULL << self.bits) - 1)
            code = self.slots[place]
        code = self.add(text, size)
        if 2 * (self.count - self.forgotten) <= 1LL << self.bits:
            self.keys[code - self.forgotten], self.slots[place], self.indexed = key, code, self.count
        return code

    cdef tuple texts(self):
        cdef int64_t[::1] offsets = np.empty(self.count + 1, dtype=np.int64)
        memcpy(&offsets[0], self.offsets, 8 * self.count + 8)
        return self.data[:self.offsets[self.count]], np.asarray(offsets)


def number_texts(bytes data not None, const int64_t[::1] offsets not None):
    """Each text's number, in order of appearance, and the data and offsets of the distinct texts."""
    cdef const uint8_t *text = data
    cdef Py_ssize_t i, count = offsets.shape[0] - 1
    cdef int32_t[::1] codes = np.empty(count, dtype=np.int32)
    cdef Pool pool = Pool()
    cdef uint64_t homes[16]
    memset(homes, 0, sizeof(homes))
    for i in range(count):
        if pool.bits > 16 and i + 16 < count:  # past the cache: ask early for a slot, and then for its key
            homes[i & 15] = pool.home(key_of(text + offsets[i + 16], offsets[i + 17] - offsets[i + 16]))
            prefetch(pool.slots + homes[i & 15])
            prefetch(pool.keys + max(pool.slots[homes[(i + 8) & 15]], 0))
        codes[i] = pool.code(text + offsets[i], offsets[i + 1] - offsets[i])
    return np.asarray(codes), *pool.texts()


def decode_texts(bytes data not None, const int64_t[::1] offsets not None):
    """The texts as a list."""
    cdef const char *text = data
    cdef Py_ssize_t i
    return [
        PyUnicode_DecodeUTF8(text + offsets[i], offsets[i + 1] - offsets[i], NULL) for i in range(offsets.shape[0] - 1)
    ]


def take_texts(bytes data not None, const int64_t[::1] offsets not None, const int64_t[::1] chosen not None):
    """The data and offsets of some texts."""
    cdef const uint8_t *text = data
    cdef Py_ssize_t i, count = chosen.shape[0]
    cdef int64_t[::1] ends = np.zeros(count + 1, dtype=np.int64)
    for i in range(count):
        ends[i + 1] = ends[i] + offsets[chosen[i] + 1] - offsets[chosen[i]]
    cdef bytearray taken = bytearray(ends[count])
    cdef uint8_t *target = taken
    for i in range(count):
        memcpy(target + ends[i], text + offsets[chosen[i]], ends[i + 1] - ends[i])
    return bytes(taken), np.asarray(ends)


def without_graphic(bytes data not None, const int64_t[::1] offsets not None):
    """Whether each text lacks a visible ASCII character, and so may be blank."""
    cdef const uint8_t *text = data
    cdef Py_ssize_t i, at
    cdef uint8_t[::1] found = np.empty(offsets.shape[0] - 1, dtype=np.uint8)
    for i in range(found.shape[0]):
        at = offsets[i]
        while at < offsets[i + 1] and not 32 < text[at] < 127:
            at += 1
        found[i] = at == offsets[i + 1]
    return np.asarray(found).view(bool)


def loosen_texts(bytes data not None, const int64_t[::1] offsets not None, bint lower, bint zeros):
    """The data and offsets of the texts in lower case, and of whole numbers without leading zeros, as asked.

    None unless all are visible ASCII with single spaces inside, and none is a number like 7.0.
    """
    cdef const uint8_t *text = data
    cdef Py_ssize_t i, at, start, stop, digits, size = 0
    cdef int64_t[::1] ends = np.zeros(offsets.shape[0], dtype=np.int64)
    cdef bytearray loose = bytearray(len(data))
    cdef uint8_t *target = loose
    for i in range(offsets.shape[0] - 1):
        start, stop, digits = offsets[i], offsets[i + 1], 0
        for at in range(start, stop):
            digits += c"0" <= text[at] <= c"9"
            if not (32 < text[at] < 127 or (text[at] == 32 and start < at < stop - 1 and text[at - 1] != 32)):
                return None
        if 1 < digits == stop - start - 1 and text[stop - 2] == c"." and text[stop - 1] == c"0":
            return None
        if zeros and digits == stop - start:
            while start < stop - 1 and text[start] == c"0":
                start += 1
        for at in range(start, stop):
            target[size] = text[at] + 32 * (lower and c"A" <= text[at] <= c"Z")
            size += 1
        ends[i + 1] = size
    return target[:size], np.asarray(ends)


cdef struct Target:
    int32_t *codes
    void *pool


@cython.final
cdef class Splitter:
    """Splits UTF-8 into coded columns, by the rules of a strict `csv.reader` that skips initial spaces.

    After every `piece` rows, a column that knows over `remembered` texts forgets them. Of the empty fields beyond
    the furthest text so far, only `spare` get a column.
    """

    cdef bytes data
    cdef bytearray unquoted
    cdef list pools, arrays
    cdef Target *targets
    cdef int32_t[::1] lengths
    cdef int64_t[::1] lines
    cdef uint8_t separator
    cdef bint quotes
    cdef Py_ssize_t rows, width, line, piece, remembered, most_columns, longest, spare, reach
    cdef readonly Py_ssize_t position

    def __init__(self, bytes data not None, uint8_t separator, bint quotes, Py_ssize_t most_rows,
                 Py_ssize_t most_columns, Py_ssize_t longest, Py_ssize_t piece, Py_ssize_t remembered,
                 Py_ssize_t spare):
        """`most_rows` must be at least the number of lines."""
        self.data, self.separator, self.quotes, self.line = data, separator, quotes, 1
        self.most_columns, self.longest, self.piece, self.remembered = most_columns, longest, piece, remembered
        self.spare = spare
        self.pools, self.arrays, self.unquoted = [], [], bytearray()
        self.lengths, self.lines = np.empty(most_rows, dtype=np.int32), np.empty(most_rows, dtype=np.int64)
        self.targets = <Target *>resized(NULL, sizeof(Target) * (most_columns + 1))

    def __dealloc__(self):
        PyMem_Free(self.targets)

    cdef int add_column(self) except -1:
        cdef int32_t[::1] codes = np.full(self.lengths.shape[0], -1, dtype=np.int32)
        cdef Pool pool = Pool()
        self.targets[self.width] = Target(&codes[0], <void *>pool)
        self.width += 1
        self.arrays.append(np.asarray(codes))
        self.pools.append(pool)
        return 0

    cdef inline bint store(self, Py_ssize_t column, const uint8_t *field, Py_ssize_t size) except -1:
        """False past the limit of columns."""
        if column == self.width:
            if column == self.most_columns:
                return False
            self.add_column()
        self.targets[column].codes[self.rows] = (<Pool>self.targets[column].pool).code(field, size)
        return True

    cdef inline bint split_row(self, const uint8_t *text, Py_ssize_t end) except -1:
        """The text ends with a zero byte, which is safe to read."""
        cdef const uint8_t *field
        cdef Py_ssize_t at = self.position, start, size, column, width = 0
        cdef uint8_t separator = self.separator
        cdef bint more = text[at] != c"\n" and text[at] != c"\r", doubled
        self.lines[self.rows] = self.line
        while more:
            while text[at] == c" ":
                at += 1
            if self.quotes and text[at] == c'"':
                at += 1
                start, doubled = at, False
                while at < end and (text[at] != c'"' or text[at + 1] == c'"'):
                    self.line += text[at] == c"\n" or (text[at] == c"\r" and text[at + 1] != c"\n")
                    doubled |= text[at] == c'"'
                    at += 1 + (text[at] == c'"')
                if at == end:
                    return False
                field, size = text + start, at - start
                if doubled:
                    self.unquoted[:] = field[:size].replace(b'""', b'"')
                    field, size = self.unquoted, len(self.unquoted)
                at += 1
            else:
                start = at
                while at < end and text[at] != separator and text[at] != c"\n" and text[at] != c"\r":
                    at += 1
                field, size = text + start, at - start
            if size >= self.longest:
                return False
            if width >= self.reach and size:
                for column in range(self.reach + self.spare, width):  # they were passed over
                    if not self.store(column, field, 0):
                        return False
                self.reach = width + 1
            if width < self.reach + self.spare and not self.store(width, field, size):
                return False
            width += 1
            more = at < end and text[at] == separator
            at += more
        if width > INT32_MAX or (at < end and text[at] != c"\n" and text[at] != c"\r"):
            return False
        self.position = min(at + 1 + (text[at] == c"\r" and text[at + 1] == c"\n"), end)
        self.lengths[self.rows] = <int32_t>width
        self.rows += 1
        self.line += 1
        return True

    def split_piece(self):
        """Read the next rows. False at a misplaced quotation mark, or past a limit."""
        cdef Pool pool
        cdef Py_ssize_t stop = self.rows + self.piece, end = len(self.data)
        cdef const uint8_t *text = self.data
        while self.rows < stop and self.position < end:
            if not self.split_row(text, end):
                return False
        for pool in self.pools:
            if pool.count - pool.forgotten > self.remembered:
                pool.forget()
        return True

    def result(self):
        """Each column's codes, data and offsets; each row's number of fields; and the line on which it starts."""
        columns = [(codes[:self.rows], *(<Pool>pool).texts()) for codes, pool in zip(self.arrays, self.pools)]
        return columns, np.asarray(self.lengths)[:self.rows], np.asarray(self.lines)[:self.rows]


def count_lines(bytes data not None):
    """The number of line ends, each LF, CRLF or CR, and one more."""
    cdef const uint8_t *text = data
    cdef Py_ssize_t block, at, size = len(data), count = 1
    cdef uint8_t found
    for block in range(0, size, 128):  # a count in one byte vectorises well
        found = 0
        for at in range(block, min(block + 128, size)):
            found += (text[at] == c"\n") | ((text[at] == c"\r") & (text[at + 1] != c"\n"))
        count += found
    return count
