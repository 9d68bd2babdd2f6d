/* Records the audio thread's output through a ring and a thread that writes. */
#ifndef CAVEA_RENDERER_DEVICE_RECORDING_H
#define CAVEA_RENDERER_DEVICE_RECORDING_H

#include <stdint.h>

#include "common/error.h"

struct recording;

struct recording *recording_start(const char *path, int rate_hz, int channels, struct error *error);

/* Takes the next free name. If that cannot be written, the recording has failed from the start. */
struct recording *recording_start_unattended(const char *path, int rate_hz, int channels);

/* Audio thread. What the disk is too slow for is lost, and reported. When the channels get more, so
 * do the file's.  */
void recording_add(struct recording *recording, const float *samples, size_t frames, int channels);

/* Any thread. As wav_writer_set_mask. */
void recording_set_mask(struct recording *recording, uint32_t mask);

/* Any thread. True once a write has failed; the file holds what came before. */
bool recording_has_failed(const struct recording *recording);

/* Writes what is left, and frees it. False if anything was lost, which has been logged. */
bool recording_finish(struct recording *recording);

#endif
