/* Vector base amplitude panning (Pulkki, 1997) at constant power, for any layout. */
#ifndef CAVEA_RENDERER_OUTPUT_PANNER_H
#define CAVEA_RENDERER_OUTPUT_PANNER_H

#include "protocol/speaker_layout.h"

struct panner;

struct panner *panner_create(const struct speaker_layout *layout);
void panner_destroy(struct panner *panner);

/* A gain for each channel; their squares sum to 1. The direction is in the listener's axes, and as
 * it gets shorter than 1 the sound spreads over all speakers. Any thread; never allocates. */
void panner_gains(const struct panner *panner, vec3 direction, float *gains);

#endif
