/* One AVX2 register as a part of a vector. See ira_lanes.h. */
#include <immintrin.h>

#define IRA_PARTS 2
typedef __m256i ira_wpart;
typedef __m256d ira_rpart;

#define wp_all(x) _mm256_set1_epi64x((long long)(x))
#define wp_load(p) _mm256_loadu_si256((const __m256i *)(p))
#define wp_store(p, a) _mm256_storeu_si256((__m256i *)(p), a)
#define wp_add _mm256_add_epi64
#define wp_or _mm256_or_si256
#define wp_xor _mm256_xor_si256
#define wp_shift _mm256_slli_epi64
#define wp_rotate(a, n) wp_or(_mm256_slli_epi64(a, n), _mm256_srli_epi64(a, 64 - n))
#define wp_any(a) (!_mm256_testz_si256(a, a))
#define wp_xor3(a, b, c) wp_xor(wp_xor(a, b), c)
#define wp_overwrite_not(a, b, c) wp_xor(wp_or(a, b), _mm256_and_si256(b, c))
#define wp_keep_equal(a, b, c) _mm256_andnot_si256(wp_xor(b, c), a)

IRA_INLINE __m256i wp_count_bits(__m256i a) {
    const __m256i counts = _mm256_set_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100,
                                            0x04030302, 0x03020201, 0x03020201, 0x02010100);
    const __m256i nibble = _mm256_set1_epi8(15);
    return _mm256_add_epi8(_mm256_shuffle_epi8(counts, _mm256_and_si256(a, nibble)),
                           _mm256_shuffle_epi8(counts, _mm256_and_si256(_mm256_srli_epi64(a, 4), nibble)));
}

#define rp_all _mm256_set1_pd
#define rp_load _mm256_loadu_pd
#define rp_store _mm256_storeu_pd
#define rp_add _mm256_add_pd
#define rp_sub _mm256_sub_pd
#define rp_mul _mm256_mul_pd
#define rp_keep_le(a, b, c) _mm256_and_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ), c)

#define IRA_SIGNS_AT_ONCE 8
#define ira_some_signs(p) _mm256_movemask_ps(_mm256_castsi256_ps(wp_load(p)))
