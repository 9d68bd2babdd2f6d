/* 32-bit float WAV files, which become RF64 past 4 GiB. A name that ends in .caf gets CAF. The
 * same samples give the same bytes. */
#ifndef CAVEA_RENDERER_DEVICE_WAV_WRITER_H
#define CAVEA_RENDERER_DEVICE_WAV_WRITER_H

#include <stdint.h>

#include "common/error.h"

enum wav_mode {
    WAV_WHOLE,     /* written beside the path, which it replaces only at wav_writer_finish */
    WAV_RECORDING, /* written in place, with a header that is valid after every write */
};

struct wav_writer;

struct wav_writer *wav_writer_create(const char *path, enum wav_mode mode, int rate_hz,
                                     int channels, struct error *error);

/* Says which loudspeaker each channel is for, if the mask has a bit for each. A pipe takes it only
 * before the first samples. */
void wav_writer_set_mask(struct wav_writer *writer, uint32_t mask);

/* Interleaved samples. */
bool wav_writer_write(struct wav_writer *writer, const float *samples, size_t frames,
                      struct error *error);

/* Gives a recording more channels, silent so far. It is copied, and replaced once the copy is
 * whole; `meanwhile` is called between the pieces. After a failure it goes on as it was. */
bool wav_writer_widen(struct wav_writer *writer, int channels, void (*meanwhile)(void *),
                      void *context, struct error *error);

/* Both free the writer. Abandoning a WAV_WHOLE file leaves the path as it was; NULL is allowed. */
bool wav_writer_finish(struct wav_writer *writer, struct error *error);
void wav_writer_abandon(struct wav_writer *writer);

/* All of that in one call. */
bool wav_write_mono(const char *path, const float *samples, size_t frames, int rate_hz,
                    struct error *error);

#endif
