#include <fcntl.h>
#include <sndfile.h>
#include <unistd.h>

#include "renderer/device/recording.h"
#include "renderer/device/sound_header.h"
#include "renderer/device/wav_writer.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

enum { FRAMES = 300, MOST_CHANNELS = 16 };

static const float *ramp(void)
{
    static float samples[FRAMES * MOST_CHANNELS];
    for (size_t k = 0; k < G_N_ELEMENTS(samples); k++)
        samples[k] = (float)k - 100.5F;
    return samples;
}

static void check_file(const char *path, int channels, int frames)
{
    static float samples[FRAMES * MOST_CHANNELS];
    SF_INFO info = {0};
    SNDFILE *file = sf_open(path, SFM_READ, &info);
    assert_non_null(file);
    assert_int_equal(info.channels, channels);
    assert_int_equal(info.samplerate, 44100);
    assert_int_equal(sf_readf_float(file, samples, FRAMES), frames);
    assert_memory_equal(samples, ramp(), sizeof(float) * frames * channels);
    sf_close(file);

    /* libsndfile mends wrong sizes, and other readers believe them. */
    g_autofree char *bytes = NULL;
    size_t size;
    uint32_t declared;
    assert_true(g_file_get_contents(path, &bytes, &size, NULL));
    memcpy(&declared, bytes + 4, 4);
    assert_int_equal(declared, size - 8);
    memcpy(&declared, (char *)memmem(bytes, size, "data", 4) + 4, 4);
    assert_int_equal(declared, sizeof(float) * frames * channels);
}

TEST(a_whole_file_replaces_the_old_one_only_when_finished)
{
    struct error error;
    for (int channels = 1; channels <= MOST_CHANNELS; channels *= 2) {
        const char *path = scratch_text("whole.wav", "older work");
        wav_writer_abandon(wav_writer_create(path, WAV_WHOLE, 44100, channels, &error));
        struct wav_writer *writer = wav_writer_create(path, WAV_WHOLE, 44100, channels, &error);
        assert_succeeds(writer && wav_writer_write(writer, ramp(), FRAMES, &error));
        g_autofree char *text = NULL;
        assert_true(g_file_get_contents(path, &text, NULL, NULL));
        assert_string_equal(text, "older work");
        assert_succeeds(wav_writer_finish(writer, &error));
        check_file(path, channels, FRAMES);
    }
}

TEST(a_recording_is_valid_after_every_write)
{
    struct error error;
    const char *path = scratch_path("live.wav");
    struct wav_writer *writer = wav_writer_create(path, WAV_RECORDING, 44100, 2, &error);
    for (int frames = 0; frames < FRAMES; frames += 100) {
        assert_succeeds(writer && wav_writer_write(writer, ramp() + 2 * frames, 100, &error));
        check_file(path, 2, frames + 100);
    }
    wav_writer_abandon(writer);
    check_file(path, 2, FRAMES);
}

TEST(a_recording_keeps_every_frame_from_the_first)
{
    struct error error;
    const char *path = scratch_path("ring.wav");
    struct recording *recording = recording_start(path, 44100, 3, &error);
    assert_succeeds(recording);
    for (int frames = 0; frames < FRAMES; frames += 50)
        recording_add(recording, ramp() + 3 * frames, 50, 3);
    assert_true(recording_finish(recording));
    check_file(path, 3, FRAMES);
}

TEST(a_path_that_cannot_be_written_is_named)
{
    struct error error;
    g_autofree char *path = g_build_filename(scratch_path("absent"), "out.wav", NULL);
    assert_refused(wav_writer_create(path, WAV_WHOLE, 44100, 2, &error), "out.wav");
    assert_refused(wav_writer_create(path, WAV_RECORDING, 44100, 2, &error), "out.wav");
}

/* The file is sparse, and only its last frames are written. */
TEST(the_last_frames_are_found_on_both_sides_of_4_gib)
{
    static const int kinds[] = {SF_FORMAT_WAVEX, SF_FORMAT_RF64, SF_FORMAT_CAF};
    for (int k = 0; k < 3; k++) {
        struct sound_format format = {44100, MOST_CHANNELS, .is_caf = k == 2};
        const size_t frame_bytes = sizeof(float) * MOST_CHANNELS;
        sf_count_t frames = (sf_count_t)((1ULL << 32) / frame_bytes) + (k ? FRAMES : -2);
        struct sound_header header = sound_header_make(&format, frames);
        assert_int_equal(header.size, sound_header_make(&format, 0).size);
        int descriptor = open(scratch_path("long"), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
        assert_int_equal(pwrite(descriptor, header.bytes, header.size, 0), header.size);
        assert_int_equal(pwrite(descriptor, ramp(), FRAMES * frame_bytes,
                                (off_t)(header.size + (frames - FRAMES) * frame_bytes)),
                         FRAMES * frame_bytes);
        SF_INFO info = {0};
        SNDFILE *file = sf_open_fd(descriptor, SFM_READ, &info, true);
        assert_non_null(file);
        assert_int_equal(info.format & SF_FORMAT_TYPEMASK, kinds[k]);
        assert_int_equal(info.frames, frames);
        static float samples[FRAMES * MOST_CHANNELS];
        sf_seek(file, -FRAMES, SEEK_END);
        assert_int_equal(sf_readf_float(file, samples, FRAMES), FRAMES);
        assert_memory_equal(samples, ramp(), sizeof samples);
        sf_close(file);
    }
}

RUN_TESTS(cmocka_unit_test(the_last_frames_are_found_on_both_sides_of_4_gib),
          cmocka_unit_test(a_whole_file_replaces_the_old_one_only_when_finished),
          cmocka_unit_test(a_recording_is_valid_after_every_write),
          cmocka_unit_test(a_recording_keeps_every_frame_from_the_first),
          cmocka_unit_test(a_path_that_cannot_be_written_is_named))
