/* What a host may do: fork with a raster open, and plan from within a callback.  Usage: DEM RASTER... */
#define _POSIX_C_SOURCE 200809L
#include <sys/wait.h>
#include <unistd.h>

#include "expect.h"

enum { ROWS = 60, CHILDREN = 3, ZIGZAG = 24 };
static tguard_options *options;

/* The sum of the elevations along one of many lines across the demo's ground. */
static double along(const tguard_raster *raster, int row) {
    static double elevation[20000];
    const double x[] = {-84.40, -84.10}, y[] = {36.46 + 0.004 * row, 36.47 + 0.004 * row};
    tguard_profile *profile;
    size_t count;
    double sum = 0;
    OK(tguard_profile_from_coordinates(raster, x, y, 2, options, &profile));
    OK(tguard_profile_samples(profile, NULL, elevation, NULL, NULL, 20000, &count));
    tguard_profile_free(profile);
    while (count > 0) sum += elevation[--count];
    return sum;
}

static void fork_with(const char *path) {
    tguard_raster *alone, *shared;
    double expected[ROWS];
    OK(tguard_raster_open(path, options, &alone));
    for (int row = 0; row < ROWS; row++) expected[row] = along(alone, row);
    tguard_raster_free(alone);
    OK(tguard_raster_open(path, options, &shared));
    EXPECT(along(shared, 0) == expected[0]);
    int number = 0;
    while (number < CHILDREN && fork() != 0) number++;
    for (int turn = 0; turn < ROWS; turn++) {
        int row = (7 * turn + 13 * number) % ROWS;
        EXPECT(along(shared, row) == expected[row]);
    }
    if (number < CHILDREN) exit(0);
    for (int ending; number > 0; number--) EXPECT(wait(&ending) > 0 && WIFEXITED(ending) && WEXITSTATUS(ending) == 0);
    tguard_raster_free(shared);
}

static double cost_of(const tguard_profile *profile, const tguard_options *with) {
    tguard_plan *plan;
    double cost;
    OK(tguard_plan_new(profile, with, &plan));
    OK(tguard_plan_summary(plan, NULL, NULL, &cost, NULL, NULL));
    tguard_plan_free(plan);
    return cost;
}

static double expected_cost;
static int calls;

static int plan_again(double share, const char *message, void *profile) {
    (void)share, (void)message;
    if (++calls < 60) EXPECT(cost_of(profile, options) == expected_cost);
    return 1;
}

static void plan_within_a_plan(const char *path) {
    static const char *const settings[][2] = {{"mast", "30"}, {"range", "1500"}, {"step", "200"}, {"sides", "any"}};
    double x[ZIGZAG], y[ZIGZAG];
    tguard_options *outer;
    tguard_raster *raster;
    tguard_profile *profile;
    OK(tguard_options_new(&outer));
    for (int i = 0; i < 4; i++) {
        OK(tguard_options_set(options, settings[i][0], settings[i][1]));
        OK(tguard_options_set(outer, settings[i][0], settings[i][1]));
    }
    for (int i = 0; i < ZIGZAG; i++) x[i] = -84.3 + 0.02 * (i % 2), y[i] = 36.55 + 0.002 * i;
    OK(tguard_raster_open(path, options, &raster));
    OK(tguard_profile_from_coordinates(raster, x, y, ZIGZAG, options, &profile));
    expected_cost = cost_of(profile, options);
    OK(tguard_options_set_progress(outer, plan_again, profile));
    EXPECT(cost_of(profile, outer) == expected_cost && calls > 2);
}

int main(int count, char **arguments) {
    OK(tguard_options_new(&options));
    for (int i = 2; i < count; i++) fork_with(arguments[i]);
    plan_within_a_plan(arguments[1]);
    return 0;
}
