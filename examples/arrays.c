/* From arrays to guards: the paper's problem in one call. */
#include <stdio.h>

#include <terrainguard.h>

int main(void) {
    const double distance[] = {0, 10, 20, 30, 40, 50, 60, 70, 80};
    const double elevation[] = {0, 6, 2, 5, 4, 12, 3, 5, 0};
    size_t guards[9], count;

    if (tguard_solve_two_sided(distance, elevation, 9, guards, 9, &count) != TGUARD_STATUS_OK) {
        fprintf(stderr, "%s\n", tguard_last_error());
        return 1;
    }
    for (size_t i = 0; i < count; i++) printf("%zu ", guards[i]); /* 0 1 3 5 7 8 */
    printf("\n");
    return 0;
}
