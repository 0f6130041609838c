/* A part of a vector on any processor. See ira_lanes.h.
 *
 * With gcc and clang a part is a generic 128-bit vector, which becomes SSE2 or NEON. Elsewhere it is one number. */

#if defined(__GNUC__) && !defined(IRA_SCALAR_PARTS)
#define IRA_PARTS 4
typedef uint64_t ira_wpart __attribute__((vector_size(16)));
typedef double ira_rpart __attribute__((vector_size(16)));
IRA_INLINE ira_wpart wp_all(uint64_t x) { ira_wpart a = {x, x}; return a; }
IRA_INLINE ira_rpart rp_all(double x) { ira_rpart a = {x, x}; return a; }
#define wp_any(a) (((a)[0] | (a)[1]) != 0)
#define rp_keep_le(a, b, c) ((ira_rpart)((ira_wpart)((a) <= (b)) & (ira_wpart)(c)))
#else
#define IRA_PARTS 8
typedef uint64_t ira_wpart;
typedef double ira_rpart;
#define wp_all(x) ((uint64_t)(x))
#define rp_all(x) (x)
#define wp_any(a) ((a) != 0)
#define rp_keep_le(a, b, c) ((a) <= (b) ? (c) : 0.0)
#endif

IRA_INLINE ira_wpart wp_load(const void *p) { ira_wpart a; memcpy(&a, p, sizeof a); return a; }
IRA_INLINE void wp_store(void *p, ira_wpart a) { memcpy(p, &a, sizeof a); }
#define wp_add(a, b) ((a) + (b))
#define wp_or(a, b) ((a) | (b))
#define wp_xor(a, b) ((a) ^ (b))
#define wp_shift(a, n) ((a) << n)
#define wp_rotate(a, n) (((a) << n) | ((a) >> (64 - n)))
#define wp_xor3(a, b, c) ((a) ^ (b) ^ (c))
#define wp_overwrite_not(a, b, c) (((a) | (b)) ^ ((b) & (c)))
#define wp_keep_equal(a, b, c) ((a) & ~((b) ^ (c)))

IRA_INLINE ira_wpart wp_count_bits(ira_wpart a) {
    a -= (a >> 1) & wp_all(0x5555555555555555u);
    a = (a & wp_all(0x3333333333333333u)) + ((a >> 2) & wp_all(0x3333333333333333u));
    return (a + (a >> 4)) & wp_all(0x0f0f0f0f0f0f0f0fu);
}

IRA_INLINE ira_rpart rp_load(const double *p) { ira_rpart a; memcpy(&a, p, sizeof a); return a; }
IRA_INLINE void rp_store(double *p, ira_rpart a) { memcpy(p, &a, sizeof a); }
#define rp_add(a, b) ((a) + (b))
#define rp_sub(a, b) ((a) - (b))
#define rp_mul(a, b) ((a) * (b))

#define IRA_SIGNS_AT_ONCE 4
IRA_INLINE uint32_t ira_some_signs(const void *p) {
    uint32_t x[4];
    memcpy(x, p, sizeof x);
    return x[0] >> 31 | x[1] >> 31 << 1 | x[2] >> 31 << 2 | x[3] >> 31 << 3;
}
