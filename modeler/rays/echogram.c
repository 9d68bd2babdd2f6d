#include "modeler/rays/echogram.h"

#include <string.h>

#include "common/harmonics.h"

vec3 echogram_ear_axis(vec3 source, vec3 listener)
{
    vec3 axis = {source.y - listener.y, listener.x - source.x, 0};
    return axis.x || axis.y ? vec3_unit(axis) : (vec3){1, 0, 0};
}

static inline void add_rows(float (*restrict sum)[LANES], const float (*restrict part)[LANES],
                            int rows, float scale)
{
    for (int row = 0; row < rows; row++) {
        spectrum total, added;
        memcpy(&total, sum[row], sizeof total);
        memcpy(&added, part[row], sizeof added);
        for (int k = 0; k < 3; k++)
            total.quad[k] += scale * added.quad[k];
        memcpy(sum[row], &total, sizeof total);
    }
}

void echogram_add_for_figures(struct echogram *echogram, double delay_ms, vec3 from, vec3 ear_axis,
                              const float energy[LANES])
{
    if (!(delay_ms < echo_bin_start_ms(ECHO_BINS)))
        return;
    const float(*row)[LANES] = (const float(*)[LANES])energy;
    int ms = delay_ms > 0 ? (int)delay_ms : 0, bin = echo_bin_at_ms((unsigned)ms);
    echogram->bins = MAX(echogram->bins, bin + 1);
    add_rows(&echogram->energy[bin], row, 1, 1);

    if (ms < ECHOGRAM_EARLY_MS) {
        double cosine = vec3_dot(from, ear_axis);
        add_rows(&echogram->lateral[ms], row, 1, (float)(cosine * cosine));
        add_rows(&echogram->by_cosine[iacc_bin(cosine)], row, 1, 1);
    }
}

void echogram_add(struct echogram *echogram, double delay_ms, vec3 from, vec3 ear_axis,
                  const float energy[LANES])
{
    if (!(delay_ms < echo_bin_start_ms(ECHO_BINS)))
        return;
    echogram_add_for_figures(echogram, delay_ms, from, ear_axis, energy);
    float harmonics[HARMONICS];
    harmonics_encode(from, harmonics);
    float(*moments)[LANES] =
        echogram->moments[echo_segment_at_ms(delay_ms > 0 ? (int)delay_ms : 0)];
    for (int k = 0; k < ECHO_MOMENTS; k++)
        add_rows(&moments[k], (const float(*)[LANES])energy, 1, harmonics[k]);
}

void echogram_add_scaled(struct echogram *sum, const struct echogram *part, float scale)
{
    sum->bins = MAX(sum->bins, part->bins);
    add_rows(sum->lateral, part->lateral, ECHOGRAM_EARLY_MS, scale);
    add_rows(sum->by_cosine, part->by_cosine, IACC_BINS, scale);
    for (int segment = 0; segment < ECHO_SEGMENTS; segment++)
        add_rows(sum->moments[segment], part->moments[segment], ECHO_MOMENTS, scale);
    add_rows(sum->energy, part->energy, part->bins, scale);
}

void echogram_empty(struct echogram *echogram)
{
    memset(echogram, 0,
           offsetof(struct echogram, energy) + (size_t)echogram->bins * sizeof *echogram->energy);
}
