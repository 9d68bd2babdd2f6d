/* A sound file of the kind that its name asks for, which takes the name only once it is whole. FLAC
 * has 24 bits, and all others 32-bit floats. The same samples give the same bytes. */
#ifndef CAVEA_TOOLS_EXPORT_SOUND_WRITER_H
#define CAVEA_TOOLS_EXPORT_SOUND_WRITER_H

#include <stdint.h>

#include "common/error.h"

struct sound_writer;

struct sound_writer *sound_writer_create(const char *path, int rate_hz, int channels,
                                         struct error *error);

/* As wav_writer_set_mask. Only WAV keeps it. */
void sound_writer_set_mask(struct sound_writer *writer, uint32_t mask);

/* Interleaved samples. */
bool sound_writer_write(struct sound_writer *writer, const float *samples, size_t frames,
                        struct error *error);

/* Both free the writer. Finishing fails if samples would be clipped, and tells by how much.
 * Abandoning leaves the path as it was; NULL is allowed. */
bool sound_writer_finish(struct sound_writer *writer, struct error *error);
void sound_writer_abandon(struct sound_writer *writer);

/* All of that in one call. */
bool sound_writer_save(const char *path, int rate_hz, int channels, const float *samples,
                       size_t frames, struct error *error);

#endif
