/* Which vector instructions the processor and the operating system both support. */
#ifndef IRA_CPU_H
#define IRA_CPU_H

#if defined(_MSC_VER) && defined(_M_X64)
#include <intrin.h>

static int ira_cpu_supports(unsigned long long os_state, unsigned features) {
    int r[4];
    __cpuid(r, 0);
    if (r[0] < 7) return 0;
    __cpuid(r, 1);
    if (!(r[2] & (1 << 12)) || !(r[2] & (1 << 27))) return 0; /* FMA and XGETBV */
    if ((_xgetbv(0) & os_state) != os_state) return 0;
    __cpuidex(r, 7, 0);
    return ((unsigned)r[1] & features) == features;
}
static int ira_cpu_has_avx2(void) { return ira_cpu_supports(0x06, 0x00000120u); } /* AVX2 and BMI2 */
/* Also F, DQ, CD, BW and VL: what /arch:AVX512 may emit. */
static int ira_cpu_has_avx512(void) { return ira_cpu_supports(0xe6, 0xd0030120u); }

#elif defined(__x86_64__)

static int ira_cpu_has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
}
static int ira_cpu_has_avx512(void) {
    return ira_cpu_has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
}

#else

static int ira_cpu_has_avx2(void) { return 0; }
static int ira_cpu_has_avx512(void) { return 0; }

#endif
#endif
