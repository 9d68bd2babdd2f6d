/* Plays reverberation in Ambisonics over loudspeakers. It is split into 16 orthogonal beams, which
 * hold the energy of W whatever the field, and are unrelated in a diffuse one. Each beam is shared
 * by power among the speakers where it points, and each share has a delay and a sign of its own, so
 * that shares add in energy and speakers do not correlate. */
#ifndef CAVEA_RENDERER_OUTPUT_DIFFUSER_H
#define CAVEA_RENDERER_OUTPUT_DIFFUSER_H

#include "renderer/dsp/mixer.h"
#include "renderer/output/panner.h"

#define DIFFUSER_LONGEST_DELAY_S 0.008

struct diffuser;

struct diffuser *diffuser_create(const struct dsp *dsp, const struct panner *panner, int channels);
void diffuser_destroy(struct diffuser *diffuser);

/* Audio thread. Adds a block of 16 harmonics, in the listener's axes, to the channels. */
void diffuser_play(struct diffuser *diffuser, const audio_row *harmonics, audio_row *channels);

#endif
