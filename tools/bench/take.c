#include "tools/bench/take.h"

#include <malloc.h>

#include "common/clock.h"
#include "common/random.h"
#include "common/shared.h"

#define COPY_SPACING_M 0.37

static bool keep(void *context, const struct message *message, struct error *error)
{
    (void)error;
    struct take *take = context;
    if (message->kind != MSG_SOURCE_AUDIO && message->kind != MSG_SOURCE_INPUT)
        array_push(take->messages, message_copy(message));
    return true;
}

void take_record(struct take *take, struct modeler *modeler)
{
    const struct modeler_news *told = &take->publisher.told;
    size_t known = told->solutions.count;
    uint64_t first_new = known ? told->solutions.items[known - 1]->pair + 1 : 0;
    struct error unused;
    publisher_update(&take->publisher, modeler, (struct message_sink){keep, take}, &unused);
    array_each (solution, told->solutions) {
        struct message feed = {MSG_SOURCE_INPUT, (*solution)->source, .numbers = &(double){1},
                               .count = 1};
        if ((*solution)->pair >= first_new)
            array_push(take->messages, message_copy(&feed));
    }
    array_push(take->ends, take->messages.count);
}

static bool apply(struct renderer *renderer, const struct message *message, int copies,
                  struct error *error)
{
    bool is_path = message->kind == MSG_PATH_IN || message->kind == MSG_PATH_UPDATE;
    bool fine = renderer_apply(renderer, message, 0, error);
    for (int copy = 1; fine && is_path && copy <= copies; copy++) {
        struct path_report path = pair_unpack_path(message->numbers);
        path.id += (int64_t)copy << 32;
        path.order = MAX(path.order, 1);
        path.length_m += copy * COPY_SPACING_M;
        double numbers[PATH_NUMBERS];
        pair_pack_path(&path, numbers);
        struct message more = *message;
        more.numbers = numbers;
        fine = renderer_apply(renderer, &more, 0, error);
    }
    return fine;
}

static void play_blocks(struct renderer *renderer, const float *input, double **block_s)
{
    float output[2 * RENDERER_BLOCK_FRAMES];
    for (int block = 0; block < TAKE_BLOCKS_AN_UPDATE; block++) {
        renderer_publish(renderer);
        double start_s = *block_s ? clock_read_s(CLOCK_THREAD_CPUTIME_ID) : 0;
        renderer_process(renderer, input, output);
        if (*block_s)
            *(*block_s)++ = clock_read_s(CLOCK_THREAD_CPUTIME_ID) - start_s;
    }
}

static double heap_mib(void)
{
    struct mallinfo2 heap = mallinfo2();
    return (double)(heap.uordblks + heap.hblkhd) / (1 << 20);
}

bool take_play(const struct take *take, struct playing playing, struct take_cost *cost,
               struct error *error)
{
    struct renderer_config config = {
        RENDERER_DEFAULT_RATE_HZ, RENDERER_BLOCK_FRAMES,      FORMAT_BINAURAL,       .listeners = 1,
        .input_channels = 1,      .kernels = playing.kernels, .bands = playing.bands};
    double former_mib = heap_mib(), start_s = 0;
    struct renderer *renderer = renderer_create(&config, error);
    if (!renderer)
        return false;
    float input[RENDERER_BLOCK_FRAMES];
    struct random random = {1};
    for (int frame = 0; frame < RENDERER_BLOCK_FRAMES; frame++)
        input[frame] = playing.is_silent ? 0 : (float)random_between(&random, -0.1, 0.1);
    size_t updates = take->ends.count * MAX(playing.loops, 1);
    bool fine = true;
    for (size_t update = 0, next = 0; fine && update < updates; update++) {
        if (update == TAKE_WARM_UP_UPDATES)
            start_s = clock_read_s(CLOCK_THREAD_CPUTIME_ID);
        if (update % take->ends.count == 0) {
            renderer_forget(renderer, 0);
            next = 0;
        }
        for (; fine && next < take->ends.items[update % take->ends.count]; next++)
            fine = apply(renderer, take->messages.items[next], playing.path_copies, error);
        play_blocks(renderer, input, &playing.block_s);
    }
    double spent_s = clock_read_s(CLOCK_THREAD_CPUTIME_ID) - start_s;
    *cost = (struct take_cost){spent_s / (TAKE_UPDATE_S * (double)(updates - TAKE_WARM_UP_UPDATES)),
                               heap_mib() - former_mib, renderer_status(renderer)};
    renderer_destroy(renderer);
    return fine;
}

void take_clear(struct take *take)
{
    array_each (message, take->messages)
        shared_drop(*message);
    array_free(take->messages);
    array_free(take->ends);
    publisher_clear(&take->publisher);
}
