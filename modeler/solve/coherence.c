#include "modeler/solve/coherence.h"

/* Past this phase across half a band, two paths count as unrelated. */
#define WIDEST_PHASE_RAD (4 * M_PI)

/* The mean of cos(k apart_m) over an octave's wavenumbers k. */
static double correlation(double wavenumber, double apart_m)
{
    double phase_rad = fabs(wavenumber * apart_m) * M_SQRT2 / 4;
    return phase_rad > WIDEST_PHASE_RAD ? 0
           : phase_rad > 0              ? cos(3 * phase_rad) * sin(phase_rad) / phase_rad
                                        : 1;
}

static double family_factor(const struct solved_path *const *members, size_t count, int band,
                            double wavenumber)
{
    double apart = 0, shared = 0;
    for (size_t k = 0; k < count; k++) {
        const struct path_report *one = &members[k]->report;
        apart += one->gain[band] * one->gain[band];
        for (size_t earlier = 0; earlier < k; earlier++) {
            const struct path_report *other = &members[earlier]->report;
            shared += 2 * one->gain[band] * other->gain[band] *
                      correlation(wavenumber, one->length_m - other->length_m);
        }
    }
    return apart > 0 ? fmax(1 + shared / apart, 0) : 1;
}

static int by_family(const void *a, const void *b)
{
    const struct solved_path *first = *(const struct solved_path *const *)a;
    const struct solved_path *second = *(const struct solved_path *const *)b;
    return first->family != second->family ? ORDER_OF(first->family, second->family)
                                           : ORDER_OF(first, second);
}

spectrum *coherence_factors(const struct solution *solution)
{
    if (!solution->edge_gains.count)
        return NULL;
    spectrum *factors = g_new0(spectrum, solution->paths.count);
    ARRAY(const struct solved_path *) sorted = {0};
    array_each (path, solution->paths)
        array_push(sorted, path);
    array_sort(sorted, by_family);
    for (size_t first = 0, end = 0; first < sorted.count; first = end) {
        while (end < sorted.count && sorted.items[end]->family == sorted.items[first]->family)
            end++;
        for (int band = 0; band < BANDS; band++) {
            double root = solution->acoustics->root_wavenumber[band];
            double factor = family_factor(sorted.items + first, end - first, band, root * root);
            for (size_t k = first; k < end; k++)
                factors[sorted.items[k] - solution->paths.items].band[band] = (float)factor;
        }
    }
    array_free(sorted);
    return factors;
}
