/* Prints any table of any result.  Usage: tables site|plan|link|profile DEM LINE TABLE [OPTION VALUE]...
 * The table "tables" lists those that there are. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <terrainguard.h>

static void check(tguard_status status) {
    if (status != TGUARD_STATUS_OK) {
        fprintf(stderr, "%s\n", tguard_last_error());
        exit(1);
    }
}

static void print(const tguard_table *table) {
    size_t rows, columns;
    check(tguard_table_size(table, &rows, &columns));
    for (size_t column = 0; column < columns; column++) {
        const char *name, *unit;
        check(tguard_table_column(table, column, &name, NULL, &unit, NULL));
        printf(*unit ? "%s (%s)" : "%s%s", name, unit);
        putchar(column + 1 < columns ? '\t' : '\n');
    }
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < columns; column++) {
            char *text;
            check(tguard_table_text(table, row, column, &text));
            printf("%s%c", text, column + 1 < columns ? '\t' : '\n');
            tguard_string_free(text);
        }
    }
}

int main(int argc, char **argv) {
    tguard_options *options;
    tguard_raster *raster;
    tguard_profile *profile = NULL;
    tguard_plan *plan = NULL;
    tguard_link *link = NULL;
    tguard_siting *siting = NULL;
    tguard_table *table;
    if (argc < 5 || argc % 2 == 0) return 2;
    const char *result = argv[1], *line = argv[3], *name = argv[4];
    check(tguard_options_new(&options));
    for (int i = 5; i < argc; i += 2) check(tguard_options_set(options, argv[i], argv[i + 1]));
    check(tguard_raster_open(argv[2], options, &raster));

    if (strcmp(result, "site") == 0) {
        check(tguard_site(raster, line, options, &siting));
        check(tguard_table_of_siting(siting, name, &table));
    } else {
        check(tguard_profile_from_line(raster, line, options, &profile));
        if (strcmp(result, "plan") == 0) {
            check(tguard_plan_new(profile, options, &plan));
            check(tguard_table_of_plan(plan, name, &table));
        } else if (strcmp(result, "link") == 0) {
            check(tguard_link_new(profile, options, &link));
            check(tguard_table_of_link(link, name, &table));
        } else {
            check(tguard_table_of_profile(profile, name, &table));
        }
    }

    /* A table may outlive all that it came from. */
    tguard_siting_free(siting);
    tguard_link_free(link);
    tguard_plan_free(plan);
    tguard_profile_free(profile);
    tguard_raster_free(raster);
    tguard_options_free(options);
    print(table);
    tguard_table_free(table);
    return 0;
}
