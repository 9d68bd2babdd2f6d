/* Watches the allocator and the locks, in every library, while renderer_process runs. */
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "tests/renderer/changes.h"

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZER_OWNS_MALLOC
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZER_OWNS_MALLOC
#endif
#endif

static _Thread_local volatile bool is_watched;
static atomic_int offences, watched_blocks;

static void note_call(void)
{
    if (is_watched)
        offences++;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */
#ifdef SANITIZER_OWNS_MALLOC
void __sanitizer_malloc_hook(const volatile void *memory, size_t bytes);
void __sanitizer_free_hook(const volatile void *memory);

void __sanitizer_malloc_hook(const volatile void *memory, size_t bytes)
{
    (void)memory;
    (void)bytes;
    note_call();
}

void __sanitizer_free_hook(const volatile void *memory)
{
    (void)memory;
    note_call();
}
#else
#define WATCH(type, name, parameters, arguments)                                                   \
    type __libc_##name parameters;                                                                 \
    type name parameters;                                                                          \
    type name parameters                                                                           \
    {                                                                                              \
        note_call();                                                                               \
        return __libc_##name arguments;                                                            \
    }

WATCH(void *, malloc, (size_t bytes), (bytes))
WATCH(void *, calloc, (size_t count, size_t bytes), (count, bytes))
WATCH(void *, realloc, (void *memory, size_t bytes), (memory, bytes))
WATCH(void *, memalign, (size_t alignment, size_t bytes), (alignment, bytes))
WATCH(void, free, (void *memory), (memory))

int posix_memalign(void **memory, size_t alignment, size_t bytes)
{
    *memory = memalign(alignment, bytes);
    return *memory ? 0 : ENOMEM;
}
#endif

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    note_call();
    return ((int (*)(pthread_mutex_t *))dlsym(RTLD_NEXT, "pthread_mutex_lock"))(mutex);
}

/* The linker sends the rig's calls here. */
void __real_renderer_process(struct renderer *renderer, const float *input, float *output);
void __wrap_renderer_process(struct renderer *renderer, const float *input, float *output);

void __wrap_renderer_process(struct renderer *renderer, const float *input, float *output)
{
    is_watched = true;
    __real_renderer_process(renderer, input, output);
    is_watched = false;
    watched_blocks++;
}
/* NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */

TEST(the_watch_sees_calls_within_libraries)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    is_watched = true;
    g_strfreev(g_strsplit("", " ", 0));
    g_aligned_free(g_aligned_alloc(1, 64, 64));
    pthread_mutex_lock(&mutex);
    is_watched = false;
    pthread_mutex_unlock(&mutex);
    assert_true(atomic_exchange(&offences, 0) >= 5);
}

TEST(no_change_makes_it_allocate_or_lock)
{
    static const struct renderer_config configs[] = {{0},
                                                     {96000, 64},
                                                     {.format = FORMAT_AMBIX},
                                                     {.format = FORMAT_OMNI},
                                                     {.format = FORMAT_SPEAKERS}};
    for (size_t k = 0; k < G_N_ELEMENTS(configs); k++) {
        struct rig rig = changes_open_scene(configs[k]);
        for (const struct change *change = changes; change->name; change++) {
            change->make(&rig);
            rig_run(&rig, 0.15);
            if (offences)
                fail_msg("%s made %d calls", change->name, offences);
        }
        rig_close(&rig);
    }
    assert_true(watched_blocks > 1000);
}

static atomic_bool is_playing, was_wild;

static void *play(void *renderer)
{
    float input[RENDERER_BLOCK_FRAMES] = {1}, output[2 * RENDERER_BLOCK_FRAMES];
    while (is_playing) {
        __wrap_renderer_process(renderer, input, output);
        if (!(fabsf(output[0]) < 100))
            was_wild = true;
        sched_yield();
    }
    return NULL;
}

static void finish_playing(pthread_t thread, struct rig *rig)
{
    is_playing = false;
    pthread_join(thread, NULL);
    assert_int_equal(offences, 0);
    assert_false(was_wild);
    rig_close(rig);
}

TEST(plans_pass_safely_to_a_running_thread)
{
    struct rig rig = rig_open((struct renderer_config){0});
    pthread_t thread;
    is_playing = true;
    assert_int_equal(pthread_create(&thread, NULL, play, rig.renderer), 0);
    for (int round = 0; round < 600; round++) {
        RIG_SEND(&rig, MSG_SOURCE_INPUT, 1);
        for (int id = 0; id < round % 40; id++)
            rig_path(&rig, id + round / 7, id, (vec3){1 + id, round % 90, 0}, NULL);
        RIG_SEND(&rig, MSG_PATH_OUT, round % 50);
        rig_tail(&rig, round % 11, (double[]){1, 1, 1, 1 + round % 3, 1, 1, 1, 1, 1, 1}, round % 2);
        rig_done(&rig);
        RIG_SEND(&rig, MSG_LISTENER_YPR, round, 0, 0);
        if (round % 61 == 0)
            rig_send(&rig, round % 2 ? MSG_SOURCE_DESTROY : MSG_LISTENER_DESTROY, NULL, 0);
        while (!renderer_publish(rig.renderer) && round % 3)
            sched_yield();
    }
    finish_playing(thread, &rig);
}

TEST(responses_pass_safely_from_their_own_thread)
{
    static const double decay_s[BANDS] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    struct rig rig = rig_open((struct renderer_config){.is_live = true});
    pthread_t thread;
    is_playing = true;
    assert_int_equal(pthread_create(&thread, NULL, play, rig.renderer), 0);
    for (int round = 0; round < 24; round++) {
        RIG_SEND(&rig, MSG_SOURCE_INPUT, 1);
        rig_tail(&rig, 3, decay_s, round % 7 == 6 ? 0 : 0.01);
        rig_echogram(&rig, decay_s, 0.01, round % 5 * 60);
        rig_done(&rig);
        if (round == 12)
            rig_send(&rig, MSG_SOURCE_DESTROY, NULL, 0);
        while (!renderer_publish(rig.renderer) ||
               (round % 3 == 1 && renderer_is_busy(rig.renderer)))
            sched_yield();
    }
    finish_playing(thread, &rig);
}

RUN_TESTS(cmocka_unit_test(the_watch_sees_calls_within_libraries),
          cmocka_unit_test(no_change_makes_it_allocate_or_lock),
          cmocka_unit_test(plans_pass_safely_to_a_running_thread),
          cmocka_unit_test(responses_pass_safely_from_their_own_thread))
