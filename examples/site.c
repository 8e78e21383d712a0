/* The fewest masts that watch every road of a file.  Usage: site DEM ROADS */
#include <stdio.h>
#include <stdlib.h>

#include <terrainguard.h>

static void check(tguard_status status) {
    if (status != TGUARD_STATUS_OK) {
        fprintf(stderr, "%s\n", tguard_last_error());
        exit(1);
    }
}

int main(int argc, char **argv) {
    tguard_options *options;
    tguard_raster *raster;
    tguard_siting *siting;
    size_t count;
    double bound;
    if (argc != 3) return 2;
    check(tguard_options_new(&options));
    check(tguard_options_set(options, "mast", "15"));
    check(tguard_options_set(options, "target", "1.5"));
    check(tguard_options_set(options, "range", "3000"));
    check(tguard_options_set(options, "sides", "any"));
    check(tguard_raster_open(argv[1], options, &raster));
    check(tguard_site(raster, argv[2], options, &siting));

    check(tguard_siting_summary(siting, NULL, NULL, &bound, NULL, NULL));
    check(tguard_siting_guards(siting, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, &count));
    double *x = calloc(count + 1, sizeof *x), *y = calloc(count + 1, sizeof *y);
    check(tguard_siting_guards(siting, x, y, NULL, NULL, NULL, NULL, NULL, count, &count));
    printf("%zu masts, and no fewer than %g will do\n", count, bound);
    for (size_t i = 0; i < count; i++) printf("%.17g %.17g\n", x[i], y[i]);

    free(x);
    free(y);
    tguard_siting_free(siting);
    tguard_raster_free(raster);
    tguard_options_free(options);
    return 0;
}
