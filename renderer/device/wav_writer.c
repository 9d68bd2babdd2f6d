#include "renderer/device/wav_writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

#include "common/output_file.h"

enum { WAVE_FLOAT = 3, WAVE_EXTENSIBLE = 0xfffe, DS64_BYTES = 28, MOST_HEADER_BYTES = 128 };

struct wav_writer {
    struct output_file file;
    enum wav_mode mode;
    int rate_hz, channels;
    bool can_seek, has_header;
    uint32_t mask;
    uint64_t frames;
};

struct header {
    uint8_t bytes[MOST_HEADER_BYTES];
    size_t size;
};

static void put_number(struct header *header, uint64_t value, int bytes)
{
    for (int k = 0; k < bytes; k++)
        header->bytes[header->size++] = (uint8_t)(value >> 8 * k);
}

static void put_chunk(struct header *header, const char *tag, uint64_t size)
{
    for (; *tag; tag++)
        put_number(header, (uint8_t)*tag, 1);
    put_number(header, size, 4);
}

static void put_format(struct header *header, const struct wav_writer *writer, int format_bytes)
{
    uint64_t frame_bytes = sizeof(float) * writer->channels;
    put_chunk(header, "fmt ", format_bytes);
    put_number(header, writer->channels > 2 ? WAVE_EXTENSIBLE : WAVE_FLOAT, 2);
    put_number(header, writer->channels, 2);
    put_number(header, writer->rate_hz, 4);
    put_number(header, writer->rate_hz * frame_bytes, 4);
    put_number(header, frame_bytes, 2);
    put_number(header, 32, 2);
    put_number(header, format_bytes - 18, 2);
    if (writer->channels > 2) {
        /* Valid bits, the loudspeakers' positions, and the GUID of floating point. */
        put_number(header, 32, 2);
        put_number(header, __builtin_popcount(writer->mask) == writer->channels ? writer->mask : 0,
                   4);
        put_number(header, 0x0010000000000000U | WAVE_FLOAT, 8);
        put_number(header, 0x719b3800aa000080U, 8);
    }
}

/* A JUNK chunk keeps the place of RF64's sizes. A pipe gets sizes that mean "to the end". */
static struct header make_header(const struct wav_writer *writer)
{
    int format_bytes = writer->channels > 2 ? 40 : 18;
    uint64_t data_bytes = writer->frames * writer->channels * sizeof(float);
    uint64_t riff_bytes = 4 + (8 + DS64_BYTES) + (8 + format_bytes) + (8 + 4) + 8 + data_bytes;
    bool is_large = riff_bytes >= UINT32_MAX, has_sizes = !is_large && writer->can_seek;
    struct header header = {0};
    put_chunk(&header, is_large ? "RF64" : "RIFF", has_sizes ? riff_bytes : UINT32_MAX);
    put_chunk(&header, is_large ? "WAVEds64" : "WAVEJUNK", DS64_BYTES);
    put_number(&header, is_large ? riff_bytes : 0, 8);
    put_number(&header, is_large ? data_bytes : 0, 8);
    put_number(&header, is_large ? writer->frames : 0, 8);
    put_number(&header, 0, 4);
    put_format(&header, writer, format_bytes);
    put_chunk(&header, "fact", 4);
    put_number(&header, has_sizes ? writer->frames : UINT32_MAX, 4);
    put_chunk(&header, "data", has_sizes ? data_bytes : UINT32_MAX);
    return header;
}

static bool fail_writing(const struct wav_writer *writer, struct error *error)
{
    return FAIL(error, "cannot write '%s': %s", writer->file.path, g_strerror(errno));
}

static bool append(struct wav_writer *writer, const void *data, size_t size, struct error *error)
{
    for (const uint8_t *bytes = data; size;) {
        ssize_t written = write(writer->file.descriptor, bytes, size);
        if (written < 0 && errno != EINTR)
            return fail_writing(writer, error);
        bytes += MAX(written, 0);
        size -= MAX(written, 0);
    }
    return true;
}

static bool ensure_header(struct wav_writer *writer, struct error *error)
{
    if (writer->has_header)
        return true;
    struct header header = make_header(writer);
    writer->has_header = true;
    return append(writer, header.bytes, header.size, error);
}

static bool update_header(struct wav_writer *writer, struct error *error)
{
    struct header header = make_header(writer);
    return !writer->can_seek ||
           pwrite(writer->file.descriptor, header.bytes, header.size, 0) == (ssize_t)header.size ||
           fail_writing(writer, error);
}

static bool open_file(struct wav_writer *writer, const char *path, struct error *error)
{
    if (writer->mode == WAV_WHOLE)
        return output_file_open(&writer->file, path, error);
    writer->file.path = g_strdup(path);
    writer->file.descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    return writer->file.descriptor >= 0 || fail_writing(writer, error);
}

struct wav_writer *wav_writer_create(const char *path, enum wav_mode mode, int rate_hz,
                                     int channels, struct error *error)
{
    struct wav_writer *writer = g_new(struct wav_writer, 1);
    *writer = (struct wav_writer){{-1}, mode, rate_hz, channels};
    if (open_file(writer, path, error)) {
        writer->can_seek = lseek(writer->file.descriptor, 0, SEEK_CUR) >= 0;
        if (!writer->can_seek || ensure_header(writer, error))
            return writer;
    }
    wav_writer_abandon(writer);
    return NULL;
}

void wav_writer_set_mask(struct wav_writer *writer, uint32_t mask)
{
    writer->mask = mask;
}

bool wav_writer_write(struct wav_writer *writer, const float *samples, size_t frames,
                      struct error *error)
{
    G_STATIC_ASSERT(G_BYTE_ORDER == G_LITTLE_ENDIAN);
    if (!ensure_header(writer, error) ||
        !append(writer, samples, frames * writer->channels * sizeof(float), error))
        return false;
    writer->frames += frames;
    return writer->mode == WAV_WHOLE || update_header(writer, error);
}

static bool copy_wider(const struct wav_writer *from, struct wav_writer *to,
                       void (*meanwhile)(void *), void *context, struct error *error)
{
    const size_t piece_frames = 4096, frame_bytes = sizeof(float) * from->channels;
    g_autofree float *narrow = g_malloc_n(piece_frames, frame_bytes);
    g_autofree float *wide = g_new0(float, piece_frames * to->channels);
    int descriptor = open(from->file.path, O_RDONLY | O_CLOEXEC);
    bool copied = descriptor >= 0 || fail_writing(from, error);
    for (off_t start = (off_t)make_header(from).size; copied && to->frames < from->frames;) {
        size_t frames = MIN(piece_frames, from->frames - to->frames);
        off_t at = start + (off_t)(to->frames * frame_bytes);
        copied = pread(descriptor, narrow, frames * frame_bytes, at) ==
                     (ssize_t)(frames * frame_bytes) ||
                 FAIL(error, "cannot read '%s' back", from->file.path);
        for (size_t n = 0; copied && n < frames; n++)
            memcpy(wide + n * to->channels, narrow + n * from->channels, frame_bytes);
        copied = copied && wav_writer_write(to, wide, frames, error);
        meanwhile(context);
    }
    if (descriptor >= 0)
        close(descriptor);
    return copied;
}

bool wav_writer_widen(struct wav_writer *writer, int channels, void (*meanwhile)(void *),
                      void *context, struct error *error)
{
    if (!g_file_test(writer->file.path, G_FILE_TEST_IS_REGULAR))
        return FAIL(error, "'%s' is no plain file, so it cannot gain channels", writer->file.path);
    struct wav_writer *wide =
        wav_writer_create(writer->file.path, WAV_WHOLE, writer->rate_hz, channels, error);
    int descriptor = wide ? fcntl(wide->file.descriptor, F_DUPFD_CLOEXEC, 0) : -1;
    bool is_wider = wide && (descriptor >= 0 || fail_writing(writer, error)) &&
                    copy_wider(writer, wide, meanwhile, context, error) &&
                    wav_writer_finish(g_steal_pointer(&wide), error);
    wav_writer_abandon(wide);
    int spare = is_wider ? writer->file.descriptor : descriptor;
    if (spare >= 0)
        close(spare);
    if (is_wider) {
        writer->file.descriptor = descriptor;
        writer->channels = channels;
    }
    return is_wider;
}

bool wav_writer_finish(struct wav_writer *writer, struct error *error)
{
    bool finished = ensure_header(writer, error) && update_header(writer, error) &&
                    output_file_commit(&writer->file, error);
    wav_writer_abandon(writer);
    return finished;
}

void wav_writer_abandon(struct wav_writer *writer)
{
    if (writer)
        output_file_abandon(&writer->file);
    g_free(writer);
}

bool wav_write_mono(const char *path, const float *samples, size_t frames, int rate_hz,
                    struct error *error)
{
    struct wav_writer *writer = wav_writer_create(path, WAV_WHOLE, rate_hz, 1, error);
    bool written = writer && wav_writer_write(writer, samples, frames, error) &&
                   wav_writer_finish(g_steal_pointer(&writer), error);
    wav_writer_abandon(writer);
    return written;
}
