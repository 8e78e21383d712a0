/* The promises of the header that need no GDAL. */
#include "expect.h"

static const double X[] = {0, 10, 20, 30, 40, 50, 60, 70, 80}, Z[] = {0, 6, 2, 5, 4, 12, 3, 5, 0};

static void one_call(void) {
    size_t guards[18] = {99}, right[18], count = 0;
    int looks[9], sees;
    double points[18];
    FAILS(tguard_solve_two_sided(X, Z, 9, guards, 5, &count), CAPACITY, "6 is needed");
    EXPECT(count == 6 && guards[0] == 99);
    FAILS(tguard_solve_two_sided(X, Z, 9, NULL, 0, &count), CAPACITY, "6 is needed");
    FAILS(tguard_solve_two_sided(NULL, Z, 9, guards, 9, &count), ARGUMENT, "distance is NULL");
    FAILS(tguard_solve_two_sided(X, Z, 9, NULL, 9, &count), ARGUMENT, "guards is NULL");
    FAILS(tguard_solve_two_sided(X, Z, 9, guards, 9, NULL), ARGUMENT, "NULL");
    FAILS(tguard_solve_two_sided(X, Z, 1, guards, 9, &count), INPUT, "at least two");
    FAILS(tguard_solve_two_sided(Z, X, 9, guards, 9, &count), INPUT, "sample 2: distance 2 comes after 6");
    FAILS(tguard_solve_two_sided(X, Z, (size_t)-1, guards, 9, &count), TOO_LARGE, "limit");
    FAILS(tguard_solve_sides(X, Z, 9, 7, 0, guards, looks, 9, &count), ARGUMENT, "sides is 7");

    OK(tguard_solve_sides(X, Z, 9, TGUARD_SIDES_BACKWARD, 1, guards, looks, 9, &count));
    EXPECT(count == 4 && guards[0] == 1 && guards[3] == 8 && looks[0] == TGUARD_SIDES_BACKWARD);
    OK(tguard_paper_solve(X, Z, 9, TGUARD_SIDES_BOTH, guards, looks, 9, &count));
    EXPECT(count == 6 && guards[2] == 3 && looks[2] == TGUARD_SIDES_FORWARD && looks[1] == TGUARD_SIDES_BOTH);
    OK(tguard_paper_sees(X, Z, 9, 10, 50, &sees));
    EXPECT(sees == 1);
    OK(tguard_paper_sees(X, Z, 9, 0, 20, &sees));
    EXPECT(sees == 0);
    /* The ray from (1, 2) over (2, 1) meets the last edge, from (3, -2) to (4, 1), at 3.5. */
    const double x[] = {1, 2, 3, 4}, z[] = {2, 1, -2, 1};
    OK(tguard_paper_boundary_points(x, z, 4, points, 18, &count));
    EXPECT(count == 1 && points[0] == 3.5);
    OK(tguard_paper_witnesses(x, z, 4, points, guards, right, 18, &count));
    EXPECT(count == 4 && points[2] == 3.25 && guards[2] == 1 && points[3] == 3.75 && guards[3] == 0 && right[3] == 3);
}

static void handles(void) {
    tguard_options *options = NULL;
    tguard_profile *profile = NULL;
    tguard_plan *plan = NULL;
    size_t index[9], count;
    double from[9], to[9], cost, bound, covered;
    int side[9], reason[9], proof, sight;
    char *text = NULL;
    const double holed[] = {0, 6, 2, 5, 4, 12, 3, 5, NAN}, built[] = {50}, tall[] = {3};

    OK(tguard_options_new(&options));
    FAILS(tguard_options_set_mast(options, NAN), ARGUMENT, "mast is NaN");
    FAILS(tguard_options_set_voids(options, -1), ARGUMENT, "voids is -1");
    FAILS(tguard_options_set(options, "colour", "red"), ARGUMENT, "no option named 'colour'");
    FAILS(tguard_options_add_sites(options, TGUARD_ROLE_CANDIDATE, X, NULL, holed, 9), ARGUMENT, "site 8: cost is NaN");
    FAILS(tguard_profile_new(X, holed, 9, &profile), INPUT, "sample 8: the elevation is NaN");
    FAILS(tguard_plan_new(NULL, options, &plan), ARGUMENT, "profile is NULL");
    EXPECT(profile == NULL && plan == NULL);

    OK(tguard_options_set_mast(options, 3));
    OK(tguard_options_set_sides(options, TGUARD_SIDES_FORWARD));
    OK(tguard_options_add_sites(options, TGUARD_ROLE_EXISTING, built, tall, NULL, 1));
    OK(tguard_profile_new_with_voids(X, holed, 9, &profile));
    OK(tguard_plan_new(profile, options, &plan));
    tguard_profile_free(profile);
    tguard_options_free(options);

    OK(tguard_plan_summary(plan, &proof, &sight, &cost, &bound, &covered));
    EXPECT(proof == TGUARD_PROOF_OPTIMAL && sight == TGUARD_SIGHT_PROFILE && cost == 2 && bound == 2 && covered == 0.875);
    FAILS(tguard_plan_guards(plan, index, NULL, NULL, NULL, NULL, NULL, 2, &count), CAPACITY, "3 is needed");
    OK(tguard_plan_guards(plan, index, NULL, NULL, from, NULL, side, 9, &count));
    EXPECT(count == 3 && index[1] == 1 && index[2] == 5 && isnan(from[0]) && side[2] == TGUARD_SIDES_FORWARD);
    OK(tguard_plan_masts(plan, from, to, side, NULL, 9, &count));
    EXPECT(from[2] == 3 && to[2] == 0 && side[2] == 1 && side[0] == 0);
    OK(tguard_plan_stretches(plan, 2, TGUARD_STRETCHES_WATCHED, from, to, side, 9, &count));
    EXPECT(count == 1 && from[0] == 50 && to[0] == 70 && side[0] == TGUARD_SIDES_FORWARD);
    FAILS(tguard_plan_stretches(plan, 3, TGUARD_STRETCHES_ALONE, from, to, side, 9, &count), ARGUMENT, "guard is 3");
    OK(tguard_plan_blind(plan, from, to, side, reason, 9, &count));
    EXPECT(count == 1 && from[0] == 70 && to[0] == 80 && reason[0] == TGUARD_REASON_VOID);
    OK(tguard_plan_text(plan, TGUARD_FORMAT_JSON, &text));
    EXPECT(strstr(text, "\"count\":3"));
    tguard_string_free(text);
    tguard_plan_free(plan);

    tguard_options_free(NULL), tguard_raster_free(NULL), tguard_profile_free(NULL);
    tguard_plan_free(NULL), tguard_writer_free(NULL), tguard_string_free(NULL);
    FAILS(tguard_gdal_add_folder(NULL), ARGUMENT, "folder is NULL");
    OK(tguard_gdal_add_folder("."));
    EXPECT(tguard_abi_version() == TGUARD_ABI_VERSION && strchr(tguard_version(), '.'));
}

static int until(double complete, const char *message, void *limit) { return message && complete < *(double *)limit; }

/* Valgrind sees to it that a cancelled solve leaks nothing, wherever it stops. */
static void cancelling(void) {
    enum { COUNT = 1500 };
    static double distance[COUNT], elevation[COUNT];
    tguard_options *options;
    tguard_profile *profile;
    tguard_plan *plan = NULL;
    double limit;
    hills(1, COUNT, distance, elevation);
    OK(tguard_profile_new(distance, elevation, COUNT, &profile));
    OK(tguard_options_new(&options));
    OK(tguard_options_set_mast(options, 10));
    OK(tguard_options_set_min_range(options, 100));
    OK(tguard_options_set_sides(options, TGUARD_SIDES_ANY));
    OK(tguard_options_set_progress(options, until, &limit));
    for (limit = 0; limit < 1; limit += 0.16) FAILS(tguard_plan_new(profile, options, &plan), CANCELLED, "cancelled");
    EXPECT(plan == NULL);
    tguard_options_free(options);
    tguard_profile_free(profile);
}

int main(void) {
    EXPECT(*tguard_last_error() == '\0');
    one_call();
    handles();
    cancelling();
    return 0;
}
