/* What one source's tail costs, and how evenly that falls on the blocks. */
#include "common/clock.h"
#include "common/harmonics.h"
#include "common/random.h"
#include "protocol/echo.h"
#include "protocol/pair.h"
#include "renderer/renderer.h"
#include "tools/bench/bench.h"

#define DECAY_S 2.0
#define LENGTH_MS 2300 /* to 70 dB down */
#define ONSET_M 7.0

/* A whole number of the longest partitions, so that a block's place says what work it has. */
enum { CYCLE_BLOCKS = 64, WARM_UP_CYCLES = 14, WARM_UP_UPDATES = 4, MOST_CYCLES = 31 };

enum kind { NO_TAIL, NETWORK, CONVOLUTION };

struct cost {
    double mean_block_s, slowest_block_s, update_s;
};

static void tell(struct renderer *renderer, enum message_kind kind, const double *numbers,
                 size_t count)
{
    struct message message = {kind, "s", .listener = "me", .numbers = numbers, .count = count};
    struct error unused;
    renderer_apply(renderer, &message, 0, &unused);
}

static void tell_bands(struct renderer *renderer, enum message_kind kind, double first, double each)
{
    double numbers[1 + BANDS] = {first};
    for (int band = 0; band < BANDS; band++)
        numbers[1 + band] = each;
    tell(renderer, kind, numbers, 1 + BANDS);
}

static double energy_between(double from_s, double to_s)
{
    return 0.01 * (pow(1e-6, from_s / DECAY_S) - pow(1e-6, to_s / DECAY_S));
}

static void tell_tail(struct renderer *renderer, enum kind kind)
{
    tell_bands(renderer, MSG_TAIL_DECAY, ONSET_M, DECAY_S);
    for (int stage = 0; stage < TAIL_STAGES; stage++) {
        double end_s = stage < TAIL_LATE_STAGE ? tail_stage_start_s[stage + 1] : INFINITY;
        tell_bands(renderer, MSG_TAIL_STAGE, stage,
                   energy_between(tail_stage_start_s[stage], end_s));
    }
    for (int segment = 0; segment < ECHO_SEGMENTS; segment++) {
        double numbers[1 + ECHO_MOMENTS * BANDS] = {segment};
        for (int k = 0; k < ECHO_MOMENTS * BANDS; k++)
            numbers[1 + k] = k < BANDS ? 1 : 0.1;
        tell(renderer, MSG_ECHO_DIRECTION, numbers, G_N_ELEMENTS(numbers));
    }
    int bins = kind == CONVOLUTION ? echo_bin_at_ms(LENGTH_MS) : 0;
    for (int bin = 0; bin < bins; bin++)
        tell_bands(renderer, MSG_ECHO_ENERGIES, bin,
                   energy_between(echo_bin_start_ms(bin) / 1e3, echo_bin_start_ms(bin + 1) / 1e3));
    tell(renderer, MSG_ECHO_BINS, &(double){bins}, 1);
}

/* The time that a new tail takes to prepare. */
static double update(struct renderer *renderer, enum kind kind)
{
    if (kind != NO_TAIL)
        tell_tail(renderer, kind);
    tell(renderer, MSG_PAIR_DONE, NULL, 0);
    double start_s = bench_thread_cpu_s();
    renderer_publish(renderer);
    return bench_thread_cpu_s() - start_s;
}

/* Each block's time is the median over the cycles, which leaves out the machine's own hiccups. */
static bool measure(enum kind kind, int cycles, struct cost *cost, struct error *error)
{
    struct renderer_config config = {RENDERER_DEFAULT_RATE_HZ, RENDERER_BLOCK_FRAMES, FORMAT_AMBIX,
                                     .listeners = 1, .input_channels = 1};
    struct renderer *renderer = renderer_create(&config, error);
    if (!renderer)
        return false;
    float input[RENDERER_BLOCK_FRAMES], output[HARMONICS * RENDERER_BLOCK_FRAMES];
    struct random random = {1};
    for (int frame = 0; frame < RENDERER_BLOCK_FRAMES; frame++)
        input[frame] = (float)random_between(&random, -0.1, 0.1);
    tell(renderer, MSG_SOURCE_INPUT, &(double){1}, 1);
    double spent_s[CYCLE_BLOCKS][MOST_CYCLES];
    for (int cycle = -WARM_UP_CYCLES; cycle < cycles; cycle++) {
        /* The later changes find the noise made and memory to reuse, as during a walk. */
        if (cycle < WARM_UP_UPDATES - WARM_UP_CYCLES)
            update(renderer, kind);
        renderer_publish(renderer);
        for (int block = 0; block < CYCLE_BLOCKS; block++) {
            double start_s = clock_now_s();
            renderer_process(renderer, input, output);
            spent_s[block][MAX(cycle, 0)] = clock_now_s() - start_s;
        }
    }
    *cost = (struct cost){.update_s = update(renderer, kind)};
    for (int block = 0; block < CYCLE_BLOCKS; block++) {
        double block_s = bench_median(spent_s[block], cycles);
        cost->mean_block_s += block_s / CYCLE_BLOCKS;
        cost->slowest_block_s = fmax(cost->slowest_block_s, block_s);
    }
    renderer_destroy(renderer);
    return true;
}

static void add_rows(struct bench *bench, const char *name, struct cost cost, struct cost bare)
{
    double load =
        (cost.mean_block_s - bare.mean_block_s) * RENDERER_DEFAULT_RATE_HZ / RENDERER_BLOCK_FRAMES;
    char key[64], label[64];
    g_snprintf(key, sizeof key, "tail_%s_load", name);
    g_snprintf(label, sizeof label, "2 s %s tail, load a source", name);
    bench_add(bench, (struct bench_row){key, label, 100 * load, "% of core",
                                        load / bench->yardstick_s, "yardsticks"});
    g_snprintf(key, sizeof key, "tail_%s_slowest_block", name);
    g_snprintf(label, sizeof label, "2 s %s tail, slowest block", name);
    bench_add(bench,
              (struct bench_row){key, label, 1e6 * cost.slowest_block_s, "us",
                                 cost.slowest_block_s / cost.mean_block_s, "times the mean block"});
    g_snprintf(key, sizeof key, "tail_%s_update", name);
    g_snprintf(label, sizeof label, "2 s %s tail, preparing a change", name);
    bench_add_time(bench, key, label, cost.update_s);
}

bool bench_tail(struct bench *bench, struct error *error)
{
    struct cost costs[CONVOLUTION + 1];
    for (enum kind kind = NO_TAIL; kind <= CONVOLUTION; kind++) {
        if (!measure(kind, bench->quick ? 3 : MOST_CYCLES, &costs[kind], error))
            return false;
    }
    add_rows(bench, "fdn", costs[NETWORK], costs[NO_TAIL]);
    add_rows(bench, "convolution", costs[CONVOLUTION], costs[NO_TAIL]);
    return true;
}
