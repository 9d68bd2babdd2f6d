/* How near the kernels come to the core's peak rate of multiply-adds, with their data in cache. */
#include "renderer/dsp/kernels.h"

#include "common/memory.h"
#include "tools/bench/bench.h"

enum { CHAINS = 12, SPINS = 4000, FRAMES = MOST_BLOCK_FRAMES };
enum { ROWS = 32, TAPS = 256, SECTIONS = 18, CHUNKS = FRAMES / CHUNK_FRAMES + 1, TRIES = 5 };

/* Chains that do not wait for each other, in registers. Returns the multiply-adds done. */
#define DEFINE_SPIN(name, lanes, attributes)                                                       \
    attributes static double name(float *out)                                                      \
    {                                                                                              \
        typedef float floats __attribute__((vector_size(4 * (lanes))));                            \
        floats sums[CHAINS], factor = (floats){0} + out[0];                                        \
        memcpy(sums, out, sizeof sums);                                                            \
        for (int spin = 0; spin < SPINS; spin++) {                                                 \
            _Pragma("GCC unroll 12") for (int k = 0; k < CHAINS; k++) sums[k] =                    \
                sums[k] * factor + factor;                                                         \
        }                                                                                          \
        memcpy(out, sums, sizeof sums);                                                            \
        return (double)SPINS * CHAINS * (lanes);                                                   \
    }

DEFINE_SPIN(spin_4, 4, )
#ifdef __x86_64__
DEFINE_SPIN(spin_8, 8, __attribute__((target("avx2,fma"))))
DEFINE_SPIN(spin_16, 16, __attribute__((target("avx512f,fma"))))
#endif

/* All zeros, which cost as much as any other numbers. */
struct data {
    CACHE_ALIGNED audio_row in[ROWS], out[HARMONICS];
    channel_gains gains[ROWS];
    struct biquads sections[SECTIONS];
    struct biquads_state states[SECTIONS];
};

/* Each calls a kernel once, and returns the multiply-adds that its work needs. */
typedef double work_fn(const struct kernels *kernels, struct data *data);

static double spin(const struct kernels *kernels, struct data *data)
{
#ifdef __x86_64__
    if (kernels == &kernels_avx512)
        return spin_16(data->out[0]);
    if (kernels == &kernels_avx2)
        return spin_8(data->out[0]);
#endif
    (void)kernels;
    return spin_4(data->out[0]);
}

static double sum_bands(const struct kernels *kernels, struct data *data)
{
    kernels->sum_bands((const struct chunk *)data->in, 15, 0, CHUNKS, data->gains[0], data->out[0]);
    return CHUNKS * CHUNK_FRAMES * BANDS;
}

static double mix(const struct kernels *kernels, struct data *data)
{
    kernels->mix(data->in, data->gains, ROWS, FRAMES, data->out);
    return ROWS * HARMONICS * FRAMES;
}

static double convolve(const struct kernels *kernels, struct data *data)
{
    kernels->convolve((const float *)data->in + TAPS, (const float *)data->gains, TAPS, FRAMES,
                      data->out[0]);
    return TAPS * FRAMES;
}

static double cascade(const struct kernels *kernels, struct data *data)
{
    kernels->cascade(data->sections, data->states, SECTIONS, FRAMES,
                     (float(*)[BIQUAD_LANES])data->out);
    return 5 * SECTIONS * BIQUAD_LANES * FRAMES;
}

static double best_rate(work_fn *work, const struct kernels *kernels, struct data *data,
                        double amount)
{
    double best = 0;
    for (int attempt = 0; attempt < TRIES; attempt++) {
        double done = 0, start_s = bench_thread_cpu_s();
        while (done < amount)
            done += work(kernels, data);
        best = fmax(best, done / fmax(bench_thread_cpu_s() - start_s, 1e-9));
    }
    return best;
}

bool bench_kernels(struct bench *bench, struct error *error)
{
    static const struct {
        const char *name;
        work_fn *work;
    } works[] = {
        {"sum_bands", sum_bands}, {"mix", mix}, {"convolve", convolve}, {"cascade", cascade}};
    (void)error;
    struct data *data = memory_resident(sizeof *data);
    double amount = bench->quick ? 1e5 : 2e8, peak = 0;
    for (int set = 0; kernels_usable(set); set++)
        peak = fmax(peak, best_rate(spin, kernels_usable(set), data, amount));
    bench_add(bench, (struct bench_row){"kernel_peak", "the core's peak of multiply-adds",
                                        peak / 1e9, "G/s"});
    for (size_t k = 0; k < G_N_ELEMENTS(works); k++) {
        const struct kernels *kernels;
        for (int set = 0; (kernels = kernels_usable(set)); set++) {
            double rate = best_rate(works[k].work, kernels, data, amount);
            g_autofree char *key = g_strjoin("_", "kernel", works[k].name, kernels->name, NULL);
            g_autofree char *label = g_strdup_printf("  %s, %s", works[k].name, kernels->name);
            bench_add(bench, (struct bench_row){key, label, rate / 1e9, "G/s", rate / peak,
                                                "of the peak"});
        }
    }
    memory_release(data);
    return true;
}
