#include <math.h>

#include "common/file_name.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/options.h"
#include "common/sound_name.h"
#include "common/stop.h"
#include "renderer/early/sound_file.h"
#include "tools/cavea/commands.h"
#include "tools/export/convolution.h"
#include "tools/export/sound_writer.h"
#include "tools/responses/response_file.h"

static const struct usage usage = {
    "IR.wav|IR.sofa DRY.wav",
    2,
    2,
    "Plays a dry sound of any length through an impulse response, at the response's rate.\n"
    "The sound is mixed to mono, as a source is, unless the response is mono or --channels says.",
    "  cavea convolve seat.wav voice.wav -o heard.wav\n"
    "  cavea convolve hall.sofa voice.wav --measurement 3 -o heard.flac\n"
    "  cavea convolve plate.wav mix.flac --channels pairs --normalise -1 -o heard.wav",
};

struct job {
    const char *response_path, *dry_path;
    bool is_sofa;
    char *output, *channels, *measurement;
    double gain_db, peak_db; /* the peak is NAN unless asked for */

    struct sound_shape response;
    float *taps;
    struct sound_file *dry;
    enum wiring wiring;
};

static void parse_options(struct job *job, int argc, char **argv)
{
    const GOptionEntry entries[] = {
        OPTION("output", 'o', FILENAME, &job->output, "OUT.wav", SOUND_OUTPUT_HELP " (DRY-IR.wav)"),
        OPTION("channels", 0, FILENAME, &job->channels, "HOW",
               "mono; pairs, channel by channel; or matrix, as for true stereo"),
        MEASUREMENT_OPTION(&job->measurement, "Which of a SOFA file's, if it has several"),
        OPTION("gain", 0, DOUBLE, &job->gain_db, "DB", "Louder by this (0)"),
        OPTION("normalise", 0, DOUBLE, &job->peak_db, "DB", "Put the peak here; 0 is full scale"),
        {0},
    };
    options_parse(&usage, (const GOptionEntry *[]){entries, NULL}, &argc, &argv);
    sound_name_require_writable(job->output);
    job->response_path = argv[1];
    job->dry_path = argv[2];
    job->is_sofa = file_name_ends_in(job->response_path, ".sofa");
    if (job->measurement && !job->is_sofa)
        options_refuse("--measurement is for a SOFA file");
    options_require_range("--gain", job->gain_db, -200, 200);
    if (!isnan(job->peak_db))
        options_require_range("--normalise", job->peak_db, -200, 200);
    if (job->gain_db && !isnan(job->peak_db))
        options_refuse("give --gain or --normalise, not both");
    if (job->channels && g_str_equal(job->channels, "pairs"))
        job->wiring = WIRING_PAIRS;
    else if (job->channels && g_str_equal(job->channels, "matrix"))
        job->wiring = WIRING_MATRIX;
    else if (job->channels && !g_str_equal(job->channels, "mono"))
        options_refuse("--channels takes mono, pairs or matrix, not '%.40s'", job->channels);
    g_autofree char *dry = file_name_stem(job->dry_path),
                    *response = file_name_stem(job->response_path);
    if (!job->output) {
        job->output = g_strdup_printf("%s-%s.wav", dry, response);
        log_note("writing '%s'", job->output);
    }
}

static bool check_size(const struct job *job, int channels, struct error *error)
{
    return job->response.frames * channels <= LIMIT_RESPONSE_SAMPLES ||
           FAIL(error,
                "'%s' is too long for a response: %zu frames in %d channels is over the limit of "
                "%d samples. The response comes first, and then the dry sound",
                job->response_path, job->response.frames, channels, LIMIT_RESPONSE_SAMPLES);
}

static bool read_sofa(struct job *job, struct error *error)
{
    struct stored_response stored = {0};
    bool read =
        response_file_read(&stored, job->response_path, job->measurement, error) &&
        (job->measurement || stored.count == 1 ||
         FAIL(error, "%s: it holds %zu measurements; choose one with --measurement N%s",
              job->response_path, stored.count, stored.source ? " or SOURCE,LISTENER" : ""));
    job->response = (struct sound_shape){stored.frames, stored.channels, stored.rate_hz};
    job->taps = g_steal_pointer(&stored.samples);
    stored_response_clear(&stored);
    return read;
}

static bool read_sound(struct job *job, struct error *error)
{
    struct sound_file *file = sound_file_open(job->response_path, 0, false, error);
    if (!file)
        return false;
    job->response = sound_file_shape(file);
    if (check_size(job, job->response.channels, error))
        job->taps = g_new(float, job->response.frames * job->response.channels);
    bool read = job->taps && sound_file_read(file, 0, job->response.frames, job->taps, error);
    sound_file_close(file);
    return read;
}

static bool open_dry(struct job *job, struct error *error)
{
    int responses = job->response.channels;
    if (!job->channels && responses == 1)
        job->wiring = WIRING_ONE_RESPONSE;
    job->dry = sound_file_open(job->dry_path, job->response.rate_hz,
                               job->wiring == WIRING_ONE_INPUT, error);
    if (!job->dry)
        return false;
    int inputs = sound_file_shape(job->dry).channels;
    if ((job->wiring == WIRING_PAIRS && responses != inputs) ||
        (job->wiring == WIRING_MATRIX && responses % inputs))
        return FAIL(error, "'%s' has %d channels, so --channels %s needs %s%d in '%s', not %d",
                    job->dry_path, inputs, job->channels,
                    job->wiring == WIRING_MATRIX ? "a multiple of " : "", inputs,
                    job->response_path, responses);
    return check_size(job, inputs, error);
}

static bool play(const struct job *job, struct convolution *convolution,
                 struct sound_writer *writer, double gain, float *peak, struct error *error)
{
    struct sound_shape dry = sound_file_shape(job->dry);
    size_t block_frames = convolution_block_frames(convolution);
    size_t outputs = (size_t)convolution_outputs(convolution);
    size_t total = dry.frames + job->response.frames - 1;
    g_autofree float *block = g_new(float, block_frames *MAX((size_t)dry.channels, outputs));
    for (size_t first = 0; first < total; first += block_frames) {
        if (stop_requested())
            return FAIL(error, "stopped; '%s' is as it was", job->output);
        if (!sound_file_read(job->dry, first, block_frames, block, error))
            return false;
        const float *wet = convolution_run(convolution, block);
        size_t frames = MIN(block_frames, total - first);
        for (size_t k = 0; k < frames * outputs; k++) {
            block[k] = (float)(gain * wet[k]);
            *peak = MAX(*peak, fabsf(block[k]));
        }
        if (writer && !sound_writer_write(writer, block, frames, error))
            return false;
        log_status("%s: %.0f %%", writer ? "convolving" : "finding the peak",
                   100.0 * (double)first / (double)total);
    }
    return true;
}

/* Without a path it only finds the peak. */
static bool pass(const struct job *job, const char *path, double gain, float *peak,
                 struct error *error)
{
    struct convolution *convolution =
        convolution_create(job->taps, job->response.frames, job->response.channels,
                           sound_file_shape(job->dry).channels, job->wiring);
    struct sound_writer *writer = path
                                      ? sound_writer_create(path, job->response.rate_hz,
                                                            convolution_outputs(convolution), error)
                                      : NULL;
    *peak = 0;
    bool done = (!path || writer) && play(job, convolution, writer, gain, peak, error) &&
                (!path || sound_writer_finish(g_steal_pointer(&writer), error));
    sound_writer_abandon(writer);
    convolution_destroy(convolution);
    return done;
}

static bool convolve(const struct job *job, struct error *error)
{
    float peak = 0;
    if (!isnan(job->peak_db) && !pass(job, NULL, 1, &peak, error))
        return false;
    double gain = peak ? pow(10, job->peak_db / 20) / peak : pow(10, job->gain_db / 20);
    if (!pass(job, job->output, gain, &peak, error))
        return false;
    if (peak > 1 && isnan(job->peak_db))
        log_line("%s: warning: it peaks %.1f dB over full scale. The file keeps that, but a player "
                 "may clip it; --normalise -1 brings it down",
                 job->output, 20 * log10f(peak));
    return true;
}

int command_convolve(int argc, char **argv)
{
    struct job job = {.peak_db = NAN};
    parse_options(&job, argc, argv);
    stop_catch_signals();
    struct error error;
    bool done = (job.is_sofa ? read_sofa : read_sound)(&job, &error) && open_dry(&job, &error) &&
                convolve(&job, &error);
    sound_file_close(job.dry);
    g_free(job.taps);
    g_free(job.output);
    g_free(job.channels);
    g_free(job.measurement);
    return command_finish(done, &error);
}
