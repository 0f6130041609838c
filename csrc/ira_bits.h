/* The bits of a float, and back. Compilers vectorise through these copies. */
#ifndef IRA_BITS_H
#define IRA_BITS_H

#include <stdint.h>
#include <string.h>

#if defined(_MSC_VER)
#define IRA_INLINE static __forceinline
#else
#define IRA_INLINE static inline __attribute__((always_inline))
#endif

#define IRA_BIT_CAST(name, from, to) \
    IRA_INLINE to name(from x) { to y; memcpy(&y, &x, sizeof y); return y; }

IRA_BIT_CAST(ira_float_bits, float, uint32_t)
IRA_BIT_CAST(ira_bits_float, uint32_t, float)
IRA_BIT_CAST(ira_double_bits, double, uint64_t)
IRA_BIT_CAST(ira_bits_double, uint64_t, double)

#endif
