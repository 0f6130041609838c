/* Picking from lists of 32-bit values, which compilers do not vectorise. Every path gives the same values. */
#ifndef IRA_LISTS_H
#define IRA_LISTS_H

#include "ira_lanes.h"

/* From each of some rows, copy the values whose marks have the sign bit set, and count them. A target may be its
 * source. All are touched up to the next multiple of 16. */
IRA_INLINE int ira_select(int rows, void *const *sources, const float *marks, int count, void *const *targets) {
    int i, r, kept = 0;
#if defined(IRA_PATH_AVX512) || defined(IRA_PATH_AVX2)
    for (i = 0; i < count; i += IRA_SIGNS_AT_ONCE) {
        uint32_t mask = _bzhi_u32(ira_some_signs(marks + i), count - i < 32 ? count - i : 32);
        for (r = 0; r < rows; r++) {
            const char *from = (const char *)sources[r] + 4 * i;
#if defined(IRA_PATH_AVX512)
            wp_store((char *)targets[r] + 4 * kept, _mm512_maskz_compress_epi32((__mmask16)mask, wp_load(from)));
#else
            uint64_t places = _pext_u64(0x0706050403020100u, _pdep_u64(mask, 0x0101010101010101u) * 255);
            __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)places));
            wp_store((char *)targets[r] + 4 * kept, _mm256_permutevar8x32_epi32(wp_load(from), order));
#endif
        }
        kept += ira_popcount(mask);
    }
#else
    for (i = 0; i < count; i++) {
        for (r = 0; r < rows; r++) memmove((char *)targets[r] + 4 * kept, (const char *)sources[r] + 4 * i, 4);
        kept += (int)(ira_float_bits(marks[i]) >> 31);
    }
#endif
    return kept;
}

/* out[i] = table[index[i]], for a multiple of 16. The table has `size` values, and room for at least 64. */
IRA_INLINE void ira_look_up(const float *table, int size, const int32_t *index, int count, float *out) {
    int i = 0;
#if defined(IRA_PATH_AVX512)
    for (; i < count && size <= 64; i += 16) {
        __m512i places = wp_load(index + i);
        __m512 low = _mm512_permutex2var_ps(_mm512_loadu_ps(table), places, _mm512_loadu_ps(table + 16));
        __m512 high = _mm512_permutex2var_ps(_mm512_loadu_ps(table + 32), places, _mm512_loadu_ps(table + 48));
        _mm512_storeu_ps(out + i, _mm512_mask_mov_ps(low, _mm512_test_epi32_mask(places, _mm512_set1_epi32(32)), high));
    }
#elif defined(IRA_PATH_AVX2)
    for (; i < count && size <= 8; i += 8)
        _mm256_storeu_ps(out + i, _mm256_permutevar8x32_ps(_mm256_loadu_ps(table), wp_load(index + i)));
#endif
    for (; i < count; i++) out[i] = table[index[i]];
}

#endif
