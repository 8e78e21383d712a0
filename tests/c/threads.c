/* Eight threads make 10,000 plans from shared handles and from their own.  Usage: threads DEM */
#define _POSIX_C_SOURCE 200809L
#include <malloc.h>
#include <pthread.h>

#include "expect.h"

enum { THREADS = 8, CALLS = 10000, CASES = 50, SAMPLES = 300 };

static tguard_raster *raster;
static tguard_options *masts;
static char *expected[CASES];

/* Even cases are bare profiles. Odd ones are bent lines in UTM over the raster, which is in degrees. */
static char *solve(int number) {
    tguard_profile *profile;
    tguard_plan *plan;
    char *json, wkt[200];
    double distance[SAMPLES], elevation[SAMPLES];
    int x = 735000 + 300 * number, y = 4045000 + 250 * number;
    hills((unsigned)number, SAMPLES, distance, elevation);
    snprintf(wkt, sizeof wkt, "SRID=32616;LINESTRING (%d %d, %d %d, %d %d)", x, y, x + 900, y + 100, x + 1200, y + 1100);
    OK(number % 2 ? tguard_profile_from_line(raster, wkt, masts, &profile) : tguard_profile_new(distance, elevation, SAMPLES, &profile));
    OK(tguard_plan_new(profile, masts, &plan));
    OK(tguard_plan_text(plan, TGUARD_FORMAT_JSON, &json));
    tguard_plan_free(plan);
    tguard_profile_free(profile);
    return json;
}

static void *work(void *seed) {
    for (int call = 0; call < CALLS / THREADS / 2; call++) {
        int number = (call + *(int *)seed * 7) % CASES;
        char *json = solve(number), own[40];
        EXPECT(strcmp(json, expected[number]) == 0);
        tguard_string_free(json);
        /* Each thread has its own last error. */
        snprintf(own, sizeof own, "mast is %d;", -1 - *(int *)seed);
        tguard_options *options;
        OK(tguard_options_new(&options));
        FAILS(tguard_options_set_mast(options, -1 - *(int *)seed), ARGUMENT, own);
        tguard_options_free(options);
    }
    return NULL;
}

/* Runs half of the calls, and returns the bytes that are then allocated. */
static double half(void) {
    pthread_t threads[THREADS];
    int seeds[THREADS];
    for (int i = 0; i < THREADS; i++) {
        seeds[i] = i;
        EXPECT(pthread_create(&threads[i], NULL, work, &seeds[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    return (double)(mallinfo2().uordblks + mallinfo2().hblkhd);
}

int main(int argc, char **argv) {
    EXPECT(argc == 2);
    OK(tguard_options_new(&masts));
    OK(tguard_options_set_mast(masts, 8));
    OK(tguard_options_set_range(masts, 900));
    OK(tguard_raster_open(argv[1], masts, &raster));
    for (int number = 0; number < CASES; number++) expected[number] = solve(number);
    double before = half(), growth = half() - before;
    printf("%.0f\n", growth);
    EXPECT(growth < 200.0 * CALLS / 2);
    return 0;
}
