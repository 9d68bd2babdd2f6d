/* One listener's loudspeakers: pans the paths, spreads the tail, and evens out the distances. */
#ifndef CAVEA_RENDERER_OUTPUT_SPEAKERS_H
#define CAVEA_RENDERER_OUTPUT_SPEAKERS_H

#include "common/rotation.h"
#include "protocol/speaker_layout.h"
#include "renderer/dsp/mixer.h"

struct speakers;

/* Control thread. Release it with shared_drop. */
struct speakers *speakers_create(const struct dsp *dsp, const struct speaker_layout *layout);

/* The rest belongs to the audio thread. The paths glide to this turn within the block. */
void speakers_begin(struct speakers *speakers, quat from_world);

/* Takes a mixer's batch of paths, whose harmonics tell their directions in the world. */
void speakers_pan(struct speakers *speakers, const audio_row *rows, const channel_gains *harmonics,
                  int count);

/* Adds the block to frames that lie `stride` samples apart. The tail is Ambisonics in the
 * listener's axes, or NULL. The first block fades in, and a last one out. */
void speakers_finish(struct speakers *speakers, const audio_row *tail, bool is_last, float *output,
                     int stride);

#endif
