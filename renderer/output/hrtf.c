#include "renderer/output/hrtf.h"

#include "common/cache.h"
#include "common/shared.h"
#include "renderer/output/decoder.h"
#include "renderer/output/hrtf_codec.h"

#define CACHE_KIND "hrtf"
#define MOST_CACHED_BYTES ((size_t)64 << 20)

static void clear_hrtf(void *object)
{
    struct hrtf *hrtf = object;
    hrir_set_destroy(hrtf->responses);
    convolver_filters_destroy(hrtf->decoder);
    g_free(hrtf->checksum);
}

static bool add_decoder(struct ready_hrtf *ready, const struct dsp *dsp, struct error *error)
{
    ready->decoder = g_new(float, ready_decoder_size(dsp));
    double power = decoder_design(dsp, ready->responses, ready->decoder);
    if (!(power > 1e-20))
        return FAIL(error, "its responses are silent");
    float scale = (float)(1 / sqrt(power));
    hrir_set_scale(ready->responses, scale);
    for (size_t k = 0; k < ready_decoder_size(dsp); k++)
        ready->decoder[k] *= scale;
    return true;
}

static bool prepare(struct ready_hrtf *ready, const struct dsp *dsp, const char *path,
                    struct error *error)
{
    struct sofa sofa;
    if (!sofa_open(&sofa, path ? path : DEFAULT_HRTF_PATH, error)) {
        if (!path)
            error_prepend(error, "the default HRTF, which comes with libmysofa, is needed: ");
        return false;
    }
    ready->responses = hrir_set_create(dsp, &sofa, error);
    sofa_close(&sofa);
    if (ready->responses && add_decoder(ready, dsp, error))
        return true;
    error_prepend(error, "cannot use '%s' as an HRTF: ", path ? path : DEFAULT_HRTF_PATH);
    return false;
}

static bool recall_or_prepare(struct ready_hrtf *ready, const struct dsp *dsp, const char *path,
                              const char *cache, struct error *error)
{
    uint64_t key = cache ? hrtf_key(dsp, path ? path : DEFAULT_HRTF_PATH) : 0;
    size_t size = 0;
    g_autofree uint8_t *stored =
        key ? cache_load(cache, CACHE_KIND, key, MOST_CACHED_BYTES, &size) : NULL;
    if (stored && hrtf_decode(dsp, stored, size, key, ready))
        return true;
    if (!prepare(ready, dsp, path, error))
        return false;
    g_autoptr(GByteArray) bytes = key ? hrtf_encode(dsp, ready, key) : NULL;
    if (bytes && bytes->len <= MOST_CACHED_BYTES)
        cache_store(cache, CACHE_KIND, key, bytes, MOST_CACHED_BYTES);
    return true;
}

struct hrtf *hrtf_load(const struct dsp *dsp, const char *path, const char *cache,
                       struct error *error)
{
    struct ready_hrtf ready = {0};
    bool is_ready = recall_or_prepare(&ready, dsp, path, cache, error);
    g_autofree float *decoder = ready.decoder;
    if (!is_ready) {
        hrir_set_destroy(ready.responses);
        return NULL;
    }
    struct hrtf *hrtf = shared_create(sizeof *hrtf, clear_hrtf);
    *hrtf = (struct hrtf){ready.responses,
                          convolver_filters_create(dsp, decoder, EARS, HARMONICS, hrir_taps(dsp)),
                          g_compute_checksum_for_data(G_CHECKSUM_SHA256, (const guchar *)decoder,
                                                      ready_decoder_size(dsp) * sizeof *decoder)};
    return hrtf;
}
