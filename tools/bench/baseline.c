/* The yardstick: a renderer of the usual design, in plain C. Each path has its own delay tap, its
 * own bank of crossovers and its own 3rd-order encoder. */
#include "common/harmonics.h"
#include "common/sphere.h"
#include "tools/bench/bench.h"

enum { RATE_HZ = 48000, BLOCK_FRAMES = 128, PATHS = 128, HISTORY_FRAMES = 1 << 14, TRIES = 3 };

struct crossover {
    float feed, back[2];
};

struct filtered_path {
    int delay_frames;
    float fraction, gains[BANDS], harmonics[HARMONICS], memory[BANDS - 1][2];
};

struct bank_renderer {
    float history[HISTORY_FRAMES], bus[HARMONICS][BLOCK_FRAMES];
    struct crossover crossovers[BANDS - 1];
    struct filtered_path paths[PATHS];
};

static void set_up(struct bank_renderer *renderer)
{
    struct random random = {1};
    for (int frame = 0; frame < HISTORY_FRAMES; frame++)
        renderer->history[frame] = (float)random_between(&random, -1, 1);
    for (int band = 0; band < BANDS - 1; band++) {
        double angle = 2 * M_PI * M_SQRT2 * band_centre_hz(band) / RATE_HZ;
        double damping = sin(angle) / M_SQRT2;
        renderer->crossovers[band] = (struct crossover){
            (float)((1 - cos(angle)) / 2 / (1 + damping)),
            {(float)(2 * cos(angle) / (1 + damping)), (float)((damping - 1) / (1 + damping))}};
    }
    for (struct filtered_path *path = renderer->paths; path < renderer->paths + PATHS; path++) {
        path->delay_frames = (int)random_between(&random, 0, HISTORY_FRAMES - 2 * BLOCK_FRAMES);
        path->fraction = (float)random_unit(&random);
        for (int band = 0; band < BANDS; band++)
            path->gains[band] = (float)random_unit(&random);
        harmonics_encode(sphere_random(&random), path->harmonics);
    }
}

static void play(struct bank_renderer *renderer, struct filtered_path *path, unsigned now)
{
    float above[BLOCK_FRAMES], shaped[BLOCK_FRAMES] = {0};
    for (unsigned frame = 0; frame < BLOCK_FRAMES; frame++) {
        unsigned at = now + frame - (unsigned)path->delay_frames;
        float newer = renderer->history[at % HISTORY_FRAMES];
        above[frame] =
            newer + path->fraction * (renderer->history[(at - 1) % HISTORY_FRAMES] - newer);
    }
    for (int band = 0; band < BANDS - 1; band++) {
        struct crossover filter = renderer->crossovers[band];
        float first = path->memory[band][0], second = path->memory[band][1];
        for (int frame = 0; frame < BLOCK_FRAMES; frame++) {
            float fed = filter.feed * above[frame], below = fed + first;
            first = 2 * fed + second + filter.back[0] * below;
            second = fed + filter.back[1] * below;
            shaped[frame] += path->gains[band] * below;
            above[frame] -= below;
        }
        path->memory[band][0] = first;
        path->memory[band][1] = second;
    }
    for (int frame = 0; frame < BLOCK_FRAMES; frame++)
        shaped[frame] += path->gains[BANDS - 1] * above[frame];
    for (int channel = 0; channel < HARMONICS; channel++) {
        for (int frame = 0; frame < BLOCK_FRAMES; frame++)
            renderer->bus[channel][frame] += path->harmonics[channel] * shaped[frame];
    }
}

double bench_yardstick_s(bool quick)
{
    g_autofree struct bank_renderer *renderer = g_new0(struct bank_renderer, 1);
    set_up(renderer);
    unsigned frames = BLOCK_FRAMES * (quick ? 8 : 375);
    double least_s = INFINITY;
    for (int tried = 0; tried < TRIES; tried++) {
        double start_s = bench_thread_cpu_s();
        for (unsigned now = 0; now < frames; now += BLOCK_FRAMES) {
            for (int k = 0; k < PATHS; k++)
                play(renderer, &renderer->paths[k], now);
            /* Keeps the compiler from dropping sound that no one reads. */
            __asm__ volatile("" : : "r"(renderer) : "memory");
        }
        least_s = fmin(least_s, bench_thread_cpu_s() - start_s);
    }
    return least_s / PATHS / frames * RATE_HZ;
}
