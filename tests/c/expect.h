/* What the C and C++ tests share. A test prints nothing unless it fails. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <terrainguard.h>

#define EXPECT(condition)                                                                               \
    do {                                                                                                \
        if (!(condition)) {                                                                             \
            fprintf(stderr, "line %d: %s (last error: %s)\n", __LINE__, #condition, tguard_last_error()); \
            exit(1);                                                                                    \
        }                                                                                               \
    } while (0)

#define OK(call) EXPECT((call) == TGUARD_STATUS_OK)
#define FAILS(call, status, words) EXPECT((call) == TGUARD_STATUS_##status && strstr(tguard_last_error(), words))

/* Rough hills from a seed, with a sample every 10. */
static inline void hills(unsigned seed, size_t count, double *distance, double *elevation) {
    double slope = 0, level = 0;
    for (size_t i = 0; i < count; i++) {
        seed = seed * 1664525u + 1013904223u;
        slope = 0.9 * slope + (seed >> 24) / 64.0 - 2;
        distance[i] = 10.0 * (double)i;
        elevation[i] = level += slope;
    }
}
