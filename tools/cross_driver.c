/* Print digests of what the portable kernels draw and tally. cross_check.sh compares them between targets.
 *
 * The kernels call nothing of Python's, so the linker drops the rest of the generated module. */
#include "path_portable.c"

#include <stdio.h>

#define TYPE(name) __pyx_t_3ira_5_core_6layout_##name
#define CONSTANT(name) __pyx_e_3ira_5_core_6layout_##name
#define KERNEL(name) __pyx_f_3ira_5_core_13path_portable_##name

enum { STATISTICS = 10, GROUPS = 16 };

/* FNV-1a over doubles. The sign of a NaN differs between processors and means nothing. */
static uint64_t digest(uint64_t hash, const void *data, size_t size) {
    const double *values = data;
    for (size_t i = 0; i < size / sizeof *values; i++) {
        uint64_t bits = isnan(values[i]) ? 1 : ira_double_bits(values[i]);
        for (int shift = 0; shift < 64; shift += 8) hash = (hash ^ (bits >> shift & 255)) * 0x100000001b3u;
    }
    return hash;
}

static TYPE(Sampler) setting(int engine, int64_t n) {
    TYPE(Sampler) sampler = {
        .engine = engine, .n = n, .cells = {0.3, 0.15, 0.05, 0.5},
        .latent = {.positive_below = UINT64_MAX / 10 * 3, .unsure_mean = {0.0f, 0.5244f},
                   .correct_mean = {0.8416f, 0.2533f}, .wrong = {0.2f, 0.4f}, .correct = {0.8f, 0.6f},
                   .rho_u = 0.6f, .rest_u = 0.8f, .rho_c = 0.28f, .rest_c = 0.96f}};
    double below = 0;
    for (int k = 0; k < 3; k++) {
        uint64_t threshold = (uint64_t)((below += sampler.cells[k]) * 0x1p64);
        for (int level = 0; level < 64; level++) sampler.digits[level][k] = 0 - (threshold >> (63 - level) & 1);
    }
    return sampler;
}

static void simulate(const char *name, int engine, int64_t n) {
    TYPE(Sampler) sampler = setting(engine, n);
    TYPE(Question) question = {.log_odds_target = 2.0, .critical = 1.96};
    TYPE(Tally) tallies[STATISTICS] = {0};
    TYPE(Generator) generator;
    TYPE(Tables) tables;
    uint64_t drawn = 0;
    for (int k = 0; k < STATISTICS; k++) question.target[k] = 0.5;
    KERNEL(seed)(&generator, 1, n);
    for (int group = 0; group < GROUPS; group++) {
        KERNEL(draw)(&generator, &sampler, CONSTANT(GROUP), &tables);
        KERNEL(tally)(tallies, &question, &tables);
        drawn = digest(drawn, &tables, sizeof tables);
    }
    printf("%s N=%lld: %.0f %.0f %.0f %.0f, tables %016llx, tallies %016llx\n", name, (long long)n, tables.a[0],
           tables.b[0], tables.c[0], tables.d[0], (unsigned long long)drawn,
           (unsigned long long)digest(0, tallies, sizeof tallies));
}

static void one_large_latent_table(void) {
    TYPE(Sampler) sampler = setting(CONSTANT(LATENT), 1000003);
    TYPE(Generator) generator;
    int64_t table[4] = {0};
    KERNEL(seed)(&generator, 1, 0);
    KERNEL(draw_subjects)(&generator, &sampler.latent, sampler.n, table);
    printf("latent N=%lld:", (long long)sampler.n);
    for (int k = 0; k < 4; k++) printf(" %lld", (long long)table[k]);
    printf("\n");
}

int main(void) {
    const int64_t sizes[] = {2, 25, 200, 1024, 1025, 2048, 1000000, 1000000000000};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        simulate("multinomial", CONSTANT(MULTINOMIAL), sizes[i]);
        if (sizes[i] <= CONSTANT(LATENT_GROUP_LIMIT)) simulate("latent", CONSTANT(LATENT), sizes[i]);
    }
    one_large_latent_table();
    return 0;
}
