/* From a DEM and a line to guards on 10 m masts.  Usage: route DEM LINE */
#include <stdio.h>
#include <stdlib.h>

#include <terrainguard.h>

int main(int argc, char **argv) {
    tguard_options *options = NULL;
    tguard_raster *raster = NULL;
    tguard_profile *profile = NULL;
    tguard_plan *plan = NULL;
    char *warnings = NULL;
    double *x = NULL, *y = NULL, covered = 0;
    size_t count = 0;
    if (argc != 3) return 2;

    /* Success is 0, so the first failure ends the chain. */
    int failed = tguard_options_new(&options)
        || tguard_options_set_mast(options, 10)
        || tguard_options_set_target(options, 1.5)
        || tguard_options_set_range(options, 3000)
        || tguard_raster_open(argv[1], options, &raster)
        || tguard_profile_from_line(raster, argv[2], options, &profile)
        || tguard_plan_new(profile, options, &plan)
        || tguard_plan_warnings(plan, &warnings)
        || tguard_plan_summary(plan, NULL, NULL, NULL, NULL, &covered)
        || tguard_plan_guards(plan, NULL, NULL, NULL, NULL, NULL, NULL, 0, &count);
    if (!failed) {
        x = calloc(count + 1, sizeof *x);
        y = calloc(count + 1, sizeof *y);
        failed = !x || !y || tguard_plan_guards(plan, NULL, NULL, NULL, x, y, NULL, count, &count);
    }
    if (failed) {
        fprintf(stderr, "%s\n", tguard_last_error());
    } else {
        fputs(warnings, stderr);
        printf("%zu guards cover %g%%\n", count, 100 * covered);
        for (size_t i = 0; i < count; i++) printf("%.6f %.6f\n", x[i], y[i]);
    }

    free(x);
    free(y);
    tguard_string_free(warnings);
    tguard_plan_free(plan);
    tguard_profile_free(profile);
    tguard_raster_free(raster);
    tguard_options_free(options);
    return failed;
}
