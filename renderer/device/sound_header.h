/* The headers of files of 32-bit floats: WAV, which becomes RF64 past 4 GiB, or CAF. A format's
 * header has one size, however many frames follow. */
#ifndef CAVEA_RENDERER_DEVICE_SOUND_HEADER_H
#define CAVEA_RENDERER_DEVICE_SOUND_HEADER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct sound_format {
    int rate_hz, channels;
    uint32_t wav_mask; /* used if it has a bit for each channel */
    bool is_caf;
    bool is_endless; /* the sizes mean "to the end", as for a pipe */
};

struct sound_header {
    uint8_t bytes[128];
    size_t size;
};

struct sound_header sound_header_make(const struct sound_format *format, uint64_t frames);

#endif
