"""The latent engine: Appendix C of the paper. It never sees the cell probabilities.

Every subject gets its own truth and latent variables. They are drawn step by step for a few thousand subjects at a
time, and each yes-or-no outcome is kept as one bit. The subjects of one scenario are drawn together and their bits
dealt back in order, so no vector lane idles on a subject who needs no draw.
"""

from libc.stdint cimport uint32_t, uint64_t

from ira._core.elementary cimport fma
from ira._core.lanes cimport deposit, funnel, popcount, signs, w_all, w_any, w_store
from ira._core.layout cimport GROUP, Generator, LatentModel, Tables
from ira._core.normals cimport box_muller, truncated_normals
from ira._core.rng cimport Comparison, Stream, close_stream, compare_digit, fill_bits, next_words, open_stream


cdef enum:
    BATCH = 128  # words of subjects drawn at a time
    RUN = 8  # words of variates that are worked on at once


# A bit for each subject, with room for a reader to look past the end.
ctypedef struct Bits:
    uint64_t words[BATCH + 2]


cdef inline uint64_t read_bits(const Bits *bits, int position) noexcept nogil:
    """The 64 bits from a position on."""
    return funnel(bits.words[position >> 6], bits.words[(position >> 6) + 1], position)


cdef inline void draw_truth(Generator *generator, uint64_t below, int words, Bits *positive) noexcept nogil:
    cdef Stream stream = open_stream(generator)
    cdef Comparison comparison
    cdef int vector, level
    for vector in range((words + 7) >> 3):
        comparison.tied = w_all(0xFFFFFFFFFFFFFFFFULL)
        comparison.below = w_all(0)
        level = 64
        while level > 52 or (level > 0 and w_any(comparison.tied)):
            level -= 1
            compare_digit(&comparison, next_words(&stream), 0 - ((below >> level) & 1))
        w_store(&positive.words[8 * vector], comparison.below)
    close_stream(&stream, generator)


cdef inline void draw_pairs(
    Generator *generator, const float *mean, float rho, float rest, int words, Bits *negative
) noexcept nogil:
    """Draw bivariate normals, and note for each rater which are below zero."""
    cdef uint32_t bits[128 * RUN]
    cdef float normal[128 * RUN]
    cdef float mean1 = mean[0], mean2 = mean[1]
    cdef int step, start, run, i
    cdef float *second
    for step in range((words + RUN - 1) // RUN):
        start = step * RUN
        run = min(words - start, <int>RUN)
        second = normal + 64 * run
        fill_bits(generator, bits, 8 * run)
        box_muller(bits, 64 * run, mean1, mean2, rho, rest, normal)
        for i in range(run):
            negative[0].words[start + i] = signs(normal + 64 * i)
            negative[1].words[start + i] = signs(second + 64 * i)
    negative[0].words[words] = negative[1].words[words] = 0


cdef inline void draw_followers(
    Generator *generator, const LatentModel *model, int certain, int words, Bits *wrong
) noexcept nogil:
    """Scenario 3: the certain rater's latent correctness is a truncated normal; the other's is conditional on it."""
    cdef uint32_t bits[128 * RUN]
    cdef float lead[64 * RUN]
    cdef float normal[64 * RUN]
    cdef float bound = -model.correct_mean[certain], mean = model.correct_mean[1 - certain]
    cdef float rho = model.rho_c, rest = model.rest_c
    cdef int step, start, run, i
    for step in range((words + RUN - 1) // RUN):
        start = step * RUN
        run = min(words - start, <int>RUN)
        fill_bits(generator, bits, 8 * run)
        truncated_normals(bits, 64 * run, model.correct[certain], model.wrong[certain], lead)
        box_muller(bits + 64 * run, 32 * run, 0.0, 0.0, 0.0, 1.0, normal)
        for i in range(64 * run):
            # Rounding must not carry a truncated value past its bound.
            normal[i] = fma(rest, normal[i], fma(rho, lead[i] if lead[i] > bound else bound, mean))
        for i in range(run):
            wrong.words[start + i] = signs(normal + 64 * i)
    wrong.words[words] = 0


cdef inline void draw_votes(Generator *generator, const LatentModel *model, int words, Bits *votes) noexcept nogil:
    """The two raters' votes on 64 * words new subjects."""
    cdef Bits positive
    cdef Bits certain[2]
    cdef Bits wrong_together[2]
    cdef Bits wrong_alone[2]
    cdef int together = 0, word, rater
    cdef int alone[2]
    cdef uint64_t both, only, wrong

    draw_truth(generator, model.positive_below, words, &positive)
    draw_pairs(generator, model.unsure_mean, model.rho_u, model.rest_u, words, certain)
    alone[0] = alone[1] = 0
    for word in range(words):
        together += popcount(~(certain[0].words[word] | certain[1].words[word]))
        for rater in range(2):
            alone[rater] += popcount(~certain[rater].words[word] & certain[1 - rater].words[word])

    draw_pairs(generator, model.correct_mean, model.rho_c, model.rest_c, (together + 63) >> 6, wrong_together)
    for rater in range(2):
        draw_followers(generator, model, 1 - rater, (alone[rater] + 63) >> 6, &wrong_alone[rater])

    together = alone[0] = alone[1] = 0
    for word in range(words):
        both = ~(certain[0].words[word] | certain[1].words[word])
        for rater in range(2):
            only = ~certain[rater].words[word] & certain[1 - rater].words[word]
            wrong = deposit(read_bits(&wrong_together[rater], together), both)
            wrong |= deposit(read_bits(&wrong_alone[rater], alone[rater]), only)
            votes[rater].words[word] = positive.words[word] ^ wrong
            alone[rater] += popcount(only)
        together += popcount(both)
    votes[0].words[words] = votes[1].words[words] = 0


cdef inline uint64_t count_votes(const Bits *votes, int word, uint64_t mask) noexcept nogil:
    """The positive votes of rater 1, of rater 2 and of both, in fields of 21 bits: enough for a SEGMENT."""
    cdef uint64_t first = votes[0].words[word] & mask, second = votes[1].words[word] & mask
    return <uint64_t>popcount(first) | <uint64_t>popcount(second) << 21 | <uint64_t>popcount(first & second) << 42


cdef inline void draw_latent_tables(
    Generator *generator, const LatentModel *model, int n, int count, Tables *out
) noexcept nogil:
    """Draw `count` tables, each of the next n subjects, as differences of running counts."""
    cdef Bits votes[2]
    cdef uint64_t running[BATCH + 1]
    cdef uint64_t ends[GROUP + 1]
    cdef int words_left = (n * count + 63) >> 6, words = 0, word, end = n, table = 0, first, second, both
    running[0] = ends[0] = 0
    while table < count:
        running[0] = running[words]
        words = min(words_left, <int>BATCH)
        words_left -= words
        draw_votes(generator, model, words, votes)
        for word in range(words):
            running[word + 1] = running[word] + count_votes(votes, word, 0xFFFFFFFFFFFFFFFFULL)
        while table < count and end <= 64 * words:
            table += 1
            ends[table] = running[end >> 6] + count_votes(votes, end >> 6, (1ULL << (end & 63)) - 1)
            end += n
        end -= 64 * words
    for table in range(count):
        first = <int>(ends[table + 1] - ends[table]) & 0x1FFFFF
        second = <int>((ends[table + 1] - ends[table]) >> 21) & 0x1FFFFF
        both = <int>((ends[table + 1] - ends[table]) >> 42)
        out.a[table], out.b[table], out.c[table] = both, first - both, second - both
        out.d[table] = n - first - second + both
