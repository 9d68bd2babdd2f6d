#include "renderer/device/sound_header.h"

#include <string.h>

enum { WAVE_FLOAT = 3, WAVE_EXTENSIBLE = 0xfffe, DS64_BYTES = 28 };
enum { CAF_VERSION = 1, CAF_FLOAT = 1, CAF_LITTLE_ENDIAN = 2, CAF_DESCRIPTION_BYTES = 32 };

static void put_number(struct sound_header *header, uint64_t value, int bytes)
{
    for (int k = 0; k < bytes; k++)
        header->bytes[header->size++] = (uint8_t)(value >> 8 * k);
}

static void put_chunk(struct sound_header *header, const char *tag, uint64_t size)
{
    for (; *tag; tag++)
        put_number(header, (uint8_t)*tag, 1);
    put_number(header, size, 4);
}

static void put_format(struct sound_header *header, const struct sound_format *format,
                       int format_bytes)
{
    uint64_t frame_bytes = sizeof(float) * format->channels;
    put_chunk(header, "fmt ", format_bytes);
    put_number(header, format->channels > 2 ? WAVE_EXTENSIBLE : WAVE_FLOAT, 2);
    put_number(header, format->channels, 2);
    put_number(header, format->rate_hz, 4);
    put_number(header, format->rate_hz * frame_bytes, 4);
    put_number(header, frame_bytes, 2);
    put_number(header, 32, 2);
    put_number(header, format_bytes - 18, 2);
    if (format->channels > 2) {
        /* Valid bits, the loudspeakers' positions, and the GUID of floating point. */
        put_number(header, 32, 2);
        put_number(header,
                   __builtin_popcount(format->wav_mask) == format->channels ? format->wav_mask : 0,
                   4);
        put_number(header, 0x0010000000000000U | WAVE_FLOAT, 8);
        put_number(header, 0x719b3800aa000080U, 8);
    }
}

/* A JUNK chunk keeps the place of RF64's sizes. */
static struct sound_header make_wav(const struct sound_format *format, uint64_t frames)
{
    int format_bytes = format->channels > 2 ? 40 : 18;
    uint64_t data_bytes = frames * format->channels * sizeof(float);
    uint64_t riff_bytes = 4 + (8 + DS64_BYTES) + (8 + format_bytes) + (8 + 4) + 8 + data_bytes;
    bool is_large = riff_bytes >= UINT32_MAX, has_sizes = !is_large && !format->is_endless;
    struct sound_header header = {0};
    put_chunk(&header, is_large ? "RF64" : "RIFF", has_sizes ? riff_bytes : UINT32_MAX);
    put_chunk(&header, is_large ? "WAVEds64" : "WAVEJUNK", DS64_BYTES);
    put_number(&header, is_large ? riff_bytes : 0, 8);
    put_number(&header, is_large ? data_bytes : 0, 8);
    put_number(&header, is_large ? frames : 0, 8);
    put_number(&header, 0, 4);
    put_format(&header, format, format_bytes);
    put_chunk(&header, "fact", 4);
    put_number(&header, has_sizes ? frames : UINT32_MAX, 4);
    put_chunk(&header, "data", has_sizes ? data_bytes : UINT32_MAX);
    return header;
}

static void put_big_endian(struct sound_header *header, const char *tag, uint64_t value, int bytes)
{
    for (; *tag; tag++)
        put_number(header, (uint8_t)*tag, 1);
    while (bytes--)
        put_number(header, value >> 8 * bytes, 1);
}

/* With 16 channels and nothing more, this is AmbiX's basic format. */
static struct sound_header make_caf(const struct sound_format *format, uint64_t frames)
{
    double rate_hz = format->rate_hz;
    uint64_t rate_bits, frame_bytes = sizeof(float) * format->channels;
    memcpy(&rate_bits, &rate_hz, sizeof rate_bits);
    struct sound_header header = {0};
    put_big_endian(&header, "caff", CAF_VERSION << 16, 4);
    put_big_endian(&header, "desc", CAF_DESCRIPTION_BYTES, 8);
    put_big_endian(&header, "", rate_bits, 8);
    put_big_endian(&header, "lpcm", CAF_FLOAT | CAF_LITTLE_ENDIAN, 4);
    /* A packet's bytes and frames, the channels and their bits. */
    put_big_endian(&header, "", frame_bytes, 4);
    put_big_endian(&header, "", 1, 4);
    put_big_endian(&header, "", format->channels, 4);
    put_big_endian(&header, "", 32, 4);
    /* The samples follow a count of edits. */
    put_big_endian(&header, "data", format->is_endless ? UINT64_MAX : 4 + frames * frame_bytes, 8);
    put_big_endian(&header, "", 0, 4);
    return header;
}

struct sound_header sound_header_make(const struct sound_format *format, uint64_t frames)
{
    return format->is_caf ? make_caf(format, frames) : make_wav(format, frames);
}
