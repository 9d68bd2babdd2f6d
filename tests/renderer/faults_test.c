#include "common/sphere.h"
#include "renderer/daemon/playback.h"
#include "renderer/device/adapter.h"
#include "renderer/dsp/limiter.h"
#include "renderer/dsp/resample.h"
#include "tests/renderer/rig.h"

enum { BLOCK = RENDERER_BLOCK_FRAMES, MOST_CHANNELS = 16 };

static double one_of(struct random *random, const double *values, size_t count)
{
    return values[random_bits(random) % count];
}

#define ONE_OF(random, ...)                                                                        \
    one_of(random, (const double[]){__VA_ARGS__},                                                  \
           sizeof((const double[]){__VA_ARGS__}) / sizeof(double))

static void send_wild_path(struct rig *rig, struct random *random)
{
    struct path_report path = {(int64_t)(random_bits(random) % 6), (int)(random_bits(random) % 2),
                               .length_m = ONE_OF(random, 0, 1e-30, 0.1, 3, 30, 9e15)};
    path.last_m = vec3_scale(sphere_random(random), ONE_OF(random, 0, 1e-30, 1, 9e15));
    for (int band = 0; band < BANDS; band++)
        path.gain[band] = ONE_OF(random, 0, 1e-40, 1, 1e3, -1e3);
    double numbers[PATH_NUMBERS];
    pair_pack_path(&path, numbers);
    rig_send(rig, MSG_PATH_UPDATE, numbers, PATH_NUMBERS);
}

static void send_wild_tail(struct rig *rig, struct random *random)
{
    double numbers[1 + ECHO_MOMENTS * BANDS] = {ONE_OF(random, 0, 2, 1e9)};
    for (int band = 0; band < BANDS; band++)
        numbers[1 + band] = ONE_OF(random, 0, 1e-40, 1e-3, 0.1, 60, 60);
    rig_send(rig, MSG_TAIL_DECAY, numbers, 1 + BANDS);
    for (int stage = 0; stage < TAIL_STAGES; stage++) {
        numbers[0] = stage;
        for (int band = 0; band < BANDS; band++)
            numbers[1 + band] = ONE_OF(random, 0, 1e-40, 1e-3, TAIL_MOST_ENERGY);
        rig_send(rig, MSG_TAIL_STAGE, numbers, 1 + BANDS);
        rig_send(rig, MSG_ECHO_ENERGIES, numbers, 1 + BANDS);
    }
    RIG_SEND(rig, MSG_ECHO_BINS, ONE_OF(random, 0, 0, 0, TAIL_STAGES));
    numbers[0] = (double)(random_bits(random) % ECHO_SEGMENTS);
    for (size_t k = 1; k < G_N_ELEMENTS(numbers); k++)
        numbers[k] = ONE_OF(random, 0, 1e-40, 1, TAIL_MOST_ENERGY) *
                     (k <= BANDS ? 1 : ONE_OF(random, -1, 1));
    rig_send(rig, MSG_ECHO_DIRECTION, numbers, G_N_ELEMENTS(numbers));
}

/* Every other block is taken before the limiter, as a file would hold it. */
static double play_wild(struct playback *playback, struct random *random, int blocks, bool is_fed)
{
    double raw_peak = 0;
    for (int block = 0; block < blocks; block++) {
        float input[BLOCK] = {0}, output[BLOCK * MOST_CHANNELS];
        for (int n = 0; is_fed && n < BLOCK; n++)
            input[n] = (float)ONE_OF(random, 0, 1e-42, 1, -1e6, 1e6, 3e38, NAN, -INFINITY);
        renderer_publish(playback->renderer);
        if (block % 2)
            playback_fill(playback, input, output);
        else
            renderer_process(playback->renderer, input, output);
        for (int k = 0; k < BLOCK * playback->channels; k++) {
            assert_true(isfinite(output[k]) &&
                        (block % 2 == 0 || fabsf(output[k]) <= LIMITER_CEILING));
            raw_peak = MAX(raw_peak, fabsf(output[k]));
        }
    }
    return raw_peak;
}

TEST(nothing_within_the_limits_is_infinite_or_passes_the_limiter)
{
    for (int seed = 0; seed < 4; seed++) {
        struct error error;
        struct random random = random_stream(seed, 0);
        struct renderer_config config = {seed % 3 ? 48000 : 44100, BLOCK, seed % 4, 1, 1};
        int channels = renderer_config_patch(&config).widths[0];
        struct device_config card = {.block_frames = BLOCK, .output_channels = channels};
        struct playback playback = {0};
        config.channels = channels;
        assert_succeeds(playback_init(&playback, &config, &card, channels, &error));
        struct rig rig = {playback.renderer, .source = "s", .listener = "me"};
        RIG_SEND(&rig, MSG_SOURCE_INPUT, 1);
        double loudest = 0;
        for (int round = 0; round < 40; round++) {
            RIG_SEND(&rig, MSG_SOURCE_GAIN, ONE_OF(&random, -200, 0, 60, 60));
            RIG_SEND(&rig, MSG_SOUND_VELOCITY, ONE_OF(&random, 10, 343, 343, 1e4));
            send_wild_path(&rig, &random);
            send_wild_tail(&rig, &random);
            rig_done(&rig);
            loudest = fmax(loudest, play_wild(&playback, &random, 30, true));
        }
        assert_true(loudest > 1e6);
        playback_clear(&playback);
    }
}

/* A filter between a band that never ends and one that ends at once may overshoot. */
TEST(no_decay_times_make_a_tail_grow)
{
    struct random random = {7};
    for (int trial = 0; trial < 6; trial++) {
        double decay_s[BANDS];
        for (int band = 0; band < BANDS; band++)
            decay_s[band] = ONE_OF(&random, 1e-3, 0.3, LIMIT_DECAY_S, LIMIT_DECAY_S);
        struct rig rig = rig_open((struct renderer_config){.format = FORMAT_OMNI});
        rig_tail(&rig, 0, decay_s, 1);
        rig_done(&rig);
        rig_impulse_response(&rig, 8);
        struct signal response = rig_channel(&rig, 0);
        assert_below(measure_energy(signal_part(response, 6, 8)),
                     measure_energy(signal_part(response, 3, 5)));
        rig_close(&rig);
    }
}

/* What is left of a tone's energy once the best sine of that pitch is taken out. */
static double impurity_db(const float *samples, int stride, int frames, double cycles_a_frame,
                          double amplitude)
{
    double sine = 0, cosine = 0, rest = 0;
    for (int n = 0; n < frames; n++) {
        sine += 2.0 / frames * samples[n * stride] * sin(2 * M_PI * cycles_a_frame * n);
        cosine += 2.0 / frames * samples[n * stride] * cos(2 * M_PI * cycles_a_frame * n);
    }
    assert_near(hypot(sine, cosine), amplitude, 0.01 * amplitude);
    for (int n = 0; n < frames; n++) {
        double angle = 2 * M_PI * cycles_a_frame * n;
        rest += pow(samples[n * stride] - sine * sin(angle) - cosine * cos(angle), 2);
    }
    return decibels(rest / frames / (amplitude * amplitude / 2));
}

static void echo_on_the_second_of_three(void *blocks, const float *input, float *output)
{
    ++*(int *)blocks;
    for (int n = 0; n < BLOCK; n++)
        memcpy(output + 3 * n, (float[]){0, input[n], 0.7F}, 3 * sizeof(float));
}

TEST(a_card_at_another_rate_hears_its_input_back_unbroken)
{
    static const int rates_hz[][2] = {
        {48000, 48000}, {48000, 44100}, {44100, 96000}, {192000, 48000}, {48000, 96000}};
    for (size_t k = 0; k < G_N_ELEMENTS(rates_hz); k++) {
        struct error error;
        int blocks = 0, card_hz = rates_hz[k][1], frames = 2 * card_hz / BLOCK * BLOCK;
        struct device_config engine = {
            rates_hz[k][0], BLOCK, 1, 3, .fill = echo_on_the_second_of_three, .context = &blocks};
        struct adapter *adapter =
            adapter_create(&engine, &(struct device_config){card_hz, BLOCK, 1, 2}, &error);
        assert_succeeds(adapter);
        g_autofree float *heard = g_new(float, 2 * frames);
        for (int start = 0; start < frames; start += BLOCK) {
            float input[BLOCK];
            for (int n = 0; n < BLOCK; n++)
                input[n] = (float)(0.5 * sin(2 * M_PI * 1000 * (start + n) / card_hz));
            adapter_fill(adapter, input, heard + 2 * start);
        }
        assert_near(blocks * BLOCK, 2 * engine.rate_hz, 0.02 * engine.rate_hz);
        int onset = 0;
        while (fabsf(heard[2 * onset + 1]) < 0.1)
            onset++;
        assert_below((double)onset / card_hz, 0.06);
        assert_below(impurity_db(heard + card_hz / 5 + 1, 2, card_hz * 18 / 10, 1e3 / card_hz, 0.5),
                     -100);
        adapter_destroy(adapter);
    }
}

TEST(resampling_keeps_the_top_octave)
{
    struct error error;
    size_t frames = 44100;
    g_autofree float *samples = g_new(float, frames);
    for (size_t n = 0; n < frames; n++)
        samples[n] = (float)sin(2 * M_PI * 19000 * (double)n / 44100);
    assert_succeeds(resample(&samples, &frames, 44100, 48000, &error));
    assert_below(impurity_db(samples + 4800, 1, 38400, 19000 / 48000.0, 1), -100);
}

RUN_TESTS(cmocka_unit_test(nothing_within_the_limits_is_infinite_or_passes_the_limiter),
          cmocka_unit_test(no_decay_times_make_a_tail_grow),
          cmocka_unit_test(a_card_at_another_rate_hears_its_input_back_unbroken),
          cmocka_unit_test(resampling_keeps_the_top_octave))
