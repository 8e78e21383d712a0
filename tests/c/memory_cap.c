/* Plans under one cap after another on the address space. Prints k for each success and M for each
 * lack of memory; anything else, an abort above all, fails. */
#define _POSIX_C_SOURCE 200809L
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "expect.h"

enum { COUNT = 400000, JOBS = 5 };
static double distance[COUNT], elevation[COUNT];
static size_t guards[COUNT];

static tguard_status job(int number) {
    static const double transform[] = {-5, 10, 0, 5, 0, -10}, x[] = {0, 9000, 9000}, y[] = {0, 0, -3000};
    tguard_options *options;
    tguard_raster *raster;
    tguard_profile *profile;
    tguard_plan *plan;
    tguard_status status;
    size_t count;
    char *json;
    if (number == 0) return tguard_solve_two_sided(distance, elevation, COUNT, guards, COUNT, &count);
    OK(tguard_options_new(&options));
    OK(tguard_options_set_mast(options, number == 1 ? 0 : 10));
    if (number > 1) OK(tguard_options_set_range(options, 500));
    if (number == 3) OK(tguard_options_set_step(options, 0.1));
    if (number == 4) {
        if ((status = tguard_raster_new(elevation, 1000, COUNT / 1000, transform, options, &raster))) return status;
        status = tguard_profile_from_coordinates(raster, x, y, 3, options, &profile);
    } else {
        status = tguard_profile_new(distance, elevation, number == 1 ? COUNT : number == 2 ? COUNT / 5 : COUNT / 100, &profile);
    }
    if (status || (status = tguard_plan_new(profile, options, &plan))) return status;
    return tguard_plan_text(plan, TGUARD_FORMAT_JSON, &json);
}

int main(void) {
    hills(2, COUNT, distance, elevation);
    for (int number = 0; number < JOBS; number++) {
        int outcome = TGUARD_STATUS_MEMORY;
        for (double spare = 1; outcome != TGUARD_STATUS_OK; spare *= 1.25) {
            EXPECT(spare < 4000);
            fflush(stdout);
            if (fork() == 0) {
                unsigned long pages;
                FILE *sizes = fopen("/proc/self/statm", "r");
                EXPECT(sizes && fscanf(sizes, "%lu", &pages) == 1);
                struct rlimit cap;
                cap.rlim_cur = cap.rlim_max = pages * (unsigned long)sysconf(_SC_PAGESIZE) + (unsigned long)(spare * 1048576);
                EXPECT(setrlimit(RLIMIT_AS, &cap) == 0);
                _exit(100 + (int)job(number));
            }
            int ending;
            wait(&ending);
            outcome = WIFEXITED(ending) ? WEXITSTATUS(ending) - 100 : -1;
            if (outcome != TGUARD_STATUS_OK && outcome != TGUARD_STATUS_MEMORY) {
                printf("job %d with %.1f MiB to spare ended with %d\n", number, spare, outcome);
                return 1;
            }
            putchar(outcome == TGUARD_STATUS_OK ? 'k' : 'M');
        }
    }
    return 0;
}
