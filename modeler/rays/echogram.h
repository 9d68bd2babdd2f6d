/* Energy at a listener by band, time and direction. Times are from the straight line's arrival. */
#ifndef CAVEA_MODELER_RAYS_ECHOGRAM_H
#define CAVEA_MODELER_RAYS_ECHOGRAM_H

#include "common/figures/iacc.h"
#include "common/vec3.h"
#include "modeler/rays/spectrum.h"
#include "protocol/echo.h"

enum { ECHOGRAM_EARLY_MS = 80 };

/* Zeroed is empty. */
struct echogram {
    int bins;                                /* past the last that holds any energy */
    float lateral[ECHOGRAM_EARLY_MS][LANES]; /* weighted by cos^2 to the axis through the ears */
    float by_cosine[IACC_BINS][LANES];       /* the early energy, by its cosine to that axis */
    float moments[ECHO_SEGMENTS][ECHO_MOMENTS][LANES];
    float energy[ECHO_BINS][LANES];
};

/* The axis through the ears of a listener who sits upright and faces the source. */
vec3 echogram_ear_axis(vec3 source, vec3 listener);

/* `from` is the unit direction that the sound comes from. */
void echogram_add(struct echogram *echogram, double delay_ms, vec3 from, vec3 ear_axis,
                  const float energy[LANES]);

/* The same but for the moments, which no figure needs. */
void echogram_add_for_figures(struct echogram *echogram, double delay_ms, vec3 from, vec3 ear_axis,
                              const float energy[LANES]);

void echogram_add_scaled(struct echogram *sum, const struct echogram *part, float scale);
void echogram_empty(struct echogram *echogram);

#endif
