#include "tools/export/sound_writer.h"

#include <errno.h>
#include <math.h>
#include <sndfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/output_file.h"
#include "common/sound_name.h"
#include "renderer/device/wav_writer.h"

enum { FLAC_MOST_CHANNELS = 8 };

/* Full scale, and the rounding of a sound that was normalised to it. */
#define FLAC_HIGHEST_PEAK 1.000001F

/* Its sizes are signed numbers of 32 bits. */
#define AIFF_MOST_BYTES INT32_MAX

/* It has either a WAV writer, or a file and libsndfile's encoder. */
struct sound_writer {
    struct wav_writer *wav;
    struct output_file file;
    SNDFILE *encoder;
    enum sound_kind kind;
    int channels;
    int cause; /* errno of the first write that failed */
    float peak;
};

/* libsndfile does not tell of a write that fails as it closes a file, so we make the calls. */

static sf_count_t put_bytes(const void *bytes, sf_count_t count, void *context)
{
    struct sound_writer *writer = context;
    sf_count_t done = 0;
    while (done < count && !writer->cause) {
        ssize_t written = write(writer->file.descriptor, (const char *)bytes + done, count - done);
        writer->cause = written < 0 && errno != EINTR ? errno : 0;
        done += MAX(written, 0);
    }
    return done;
}

static sf_count_t seek(sf_count_t offset, int whence, void *context)
{
    return lseek(((struct sound_writer *)context)->file.descriptor, offset, whence);
}

static sf_count_t tell(void *context)
{
    return seek(0, SEEK_CUR, context);
}

static sf_count_t size_bytes(void *context)
{
    struct stat status;
    return fstat(((struct sound_writer *)context)->file.descriptor, &status) ? -1 : status.st_size;
}

static bool check(struct sound_writer *writer, struct error *error)
{
    if (writer->cause)
        return FAIL(error, "cannot write '%s': %s", writer->file.path, g_strerror(writer->cause));
    return writer->kind != SOUND_AIFF || tell(writer) <= AIFF_MOST_BYTES ||
           FAIL(error, "cannot write '%s': AIFF holds 2 GiB at most; write a .wav file",
                writer->file.path);
}

static bool open_encoder(struct sound_writer *writer, const char *path, SF_INFO info,
                         struct error *error)
{
    static SF_VIRTUAL_IO calls = {size_bytes, seek, NULL, put_bytes, tell};
    if (writer->kind == SOUND_FLAC && info.channels > FLAC_MOST_CHANNELS)
        return FAIL(error, "cannot write '%s': FLAC holds %d channels, not %d; write a .wav file",
                    path, FLAC_MOST_CHANNELS, info.channels);
    if (!output_file_open(&writer->file, path, error))
        return false;
    if (tell(writer) < 0)
        return FAIL(error, "cannot write '%s': a pipe takes only WAV and CAF", path);
    writer->encoder = sf_open_virtual(&calls, SFM_WRITE, &info, writer);
    if (!writer->encoder)
        return FAIL(error, "cannot write '%s': %s", path, sf_strerror(NULL));
    /* That chunk holds the time of day. */
    sf_command(writer->encoder, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    sf_command(writer->encoder, SFC_SET_CLIPPING, NULL, writer->kind == SOUND_FLAC);
    /* The header has shrunk, and its old end would pass for samples. */
    if (writer->file.draft && ftruncate(writer->file.descriptor, tell(writer)) != 0)
        writer->cause = errno;
    return check(writer, error);
}

struct sound_writer *sound_writer_create(const char *path, int rate_hz, int channels,
                                         struct error *error)
{
    static const int formats[SOUND_NOT_WRITTEN + 1] = {
        [SOUND_W64] = SF_FORMAT_W64 | SF_FORMAT_FLOAT,
        [SOUND_AIFF] = SF_FORMAT_AIFF | SF_FORMAT_FLOAT,
        [SOUND_FLAC] = SF_FORMAT_FLAC | SF_FORMAT_PCM_24,
    };
    struct sound_writer *writer = g_new(struct sound_writer, 1);
    *writer = (struct sound_writer){NULL, {-1}, NULL, sound_name_kind(path), channels};
    SF_INFO info = {0, rate_hz, channels, formats[writer->kind]};
    if (!info.format)
        writer->wav = wav_writer_create(path, WAV_WHOLE, rate_hz, channels, error);
    if (writer->wav || (info.format && open_encoder(writer, path, info, error)))
        return writer;
    sound_writer_abandon(writer);
    return NULL;
}

void sound_writer_set_mask(struct sound_writer *writer, uint32_t mask)
{
    if (writer->wav)
        wav_writer_set_mask(writer->wav, mask);
}

bool sound_writer_write(struct sound_writer *writer, const float *samples, size_t frames,
                        struct error *error)
{
    if (writer->wav)
        return wav_writer_write(writer->wav, samples, frames, error);
    for (size_t k = 0; k < frames * writer->channels; k++)
        writer->peak = MAX(writer->peak, fabsf(samples[k]));
    sf_count_t written = sf_writef_float(writer->encoder, samples, (sf_count_t)frames);
    return check(writer, error) &&
           (written == (sf_count_t)frames ||
            FAIL(error, "cannot write '%s': %s", writer->file.path, sf_strerror(writer->encoder)));
}

static bool finish_encoder(struct sound_writer *writer, struct error *error)
{
    sf_close(g_steal_pointer(&writer->encoder));
    if (writer->kind == SOUND_FLAC && writer->peak > FLAC_HIGHEST_PEAK)
        return FAIL(error,
                    "cannot write '%s': the sound peaks %.1f dB over full scale, which FLAC would "
                    "clip; lower its gain by that much, or write a .wav file",
                    writer->file.path, ceil(200 * log10((double)writer->peak)) / 10);
    return check(writer, error) && output_file_commit(&writer->file, error);
}

bool sound_writer_finish(struct sound_writer *writer, struct error *error)
{
    bool finished = writer->wav ? wav_writer_finish(g_steal_pointer(&writer->wav), error)
                                : finish_encoder(writer, error);
    sound_writer_abandon(writer);
    return finished;
}

void sound_writer_abandon(struct sound_writer *writer)
{
    if (!writer)
        return;
    wav_writer_abandon(writer->wav);
    if (writer->encoder)
        sf_close(writer->encoder);
    output_file_abandon(&writer->file);
    g_free(writer);
}

bool sound_writer_save(const char *path, int rate_hz, int channels, const float *samples,
                       size_t frames, struct error *error)
{
    struct sound_writer *writer = sound_writer_create(path, rate_hz, channels, error);
    bool written = writer && sound_writer_write(writer, samples, frames, error) &&
                   sound_writer_finish(g_steal_pointer(&writer), error);
    sound_writer_abandon(writer);
    return written;
}
