#include "tools/analysis/measured.h"

#include <sndfile.h>
#include <string.h>

#include "common/sound_name.h"
#include "common/text.h"

enum { CHUNK_FRAMES = 4096 };

/* Reads in chunks, as a header may not know the length or may be wrong about it. */
static struct figures *analyse(SNDFILE *file, struct measurement measurement,
                               const struct conditions *conditions, struct error *error)
{
    g_autoptr(GArray) read = g_array_new(false, false, measurement.channels * sizeof(float));
    sf_count_t frames;
    do {
        g_array_set_size(read, measurement.frames + CHUNK_FRAMES);
        float *samples = &g_array_index(read, float, 0);
        frames =
            sf_readf_float(file, samples + measurement.frames * measurement.channels, CHUNK_FRAMES);
        measurement.samples = samples;
        measurement.frames += frames;
    } while (frames > 0 && !sf_error(file) && measured_check_size(&measurement, error));

    if (sf_error(file)) {
        error_write(error, "it is damaged (%s); export it again", sf_strerror(file));
        return NULL;
    }
    return measured_figures(&measurement, conditions, error);
}

struct figures *measured_file_figures(const char *path, bool calibrated,
                                      const struct conditions *conditions, size_t *channels,
                                      struct error *error)
{
    return measured_file_curves(path, (struct measurement){.calibrated = calibrated}, conditions,
                                channels, error);
}

struct figures *measured_file_curves(const char *path, struct measurement measurement,
                                     const struct conditions *conditions, size_t *channels,
                                     struct error *error)
{
    if (!file_check_readable(path, error))
        return NULL;
    SF_INFO info = {0};
    SNDFILE *file = sf_open(path, SFM_READ, &info);
    if (!file) {
        error_write(error, "%s: cannot be read as sound (%s); give a WAV, FLAC or AIFF file", path,
                    sf_strerror(NULL));
        return NULL;
    }
    measurement.channels = info.channels;
    measurement.rate_hz = info.samplerate;
    struct figures *figures = analyse(file, measurement, conditions, error);
    sf_close(file);
    if (!figures)
        error_prepend(error, "%s: ", path);
    *channels = info.channels;
    return figures;
}

bool measured_is_sound_file(const char *path)
{
    return sound_name_kind(path);
}
