#include "renderer/device/wav_writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

#include "common/file_name.h"
#include "common/output_file.h"
#include "renderer/device/sound_header.h"

struct wav_writer {
    struct output_file file;
    enum wav_mode mode;
    int rate_hz, channels;
    bool is_caf, can_seek, has_header;
    uint32_t mask;
    uint64_t frames;
};

static struct sound_header make_header(const struct wav_writer *writer)
{
    struct sound_format format = {writer->rate_hz, writer->channels, writer->mask, writer->is_caf,
                                  !writer->can_seek};
    return sound_header_make(&format, writer->frames);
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
    struct sound_header header = make_header(writer);
    writer->has_header = true;
    return append(writer, header.bytes, header.size, error);
}

static bool update_header(struct wav_writer *writer, struct error *error)
{
    struct sound_header header = make_header(writer);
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
    writer->is_caf = file_name_ends_in(path, ".caf");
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

/* After a full disk, so that the file ends where its header says. */
static bool drop_torn_end(const struct wav_writer *writer)
{
    uint64_t bytes = make_header(writer).size + writer->frames * writer->channels * sizeof(float);
    return ftruncate(writer->file.descriptor, (off_t)bytes) == 0;
}

bool wav_writer_write(struct wav_writer *writer, const float *samples, size_t frames,
                      struct error *error)
{
    G_STATIC_ASSERT(G_BYTE_ORDER == G_LITTLE_ENDIAN);
    if (!ensure_header(writer, error) ||
        !append(writer, samples, frames * writer->channels * sizeof(float), error)) {
        drop_torn_end(writer);
        return false;
    }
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
