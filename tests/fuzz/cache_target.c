/* The cache of cells' operators. */
#include "common/shared.h"
#include "modeler/graph/codec.h"
#include "renderer/output/hrtf_codec.h"
#include "tests/fuzz/targets.h"

enum { KEY_AT = 12, PORTS_AT = 20, HEADING_BYTES = 24, MOST_PORTS = 3 };

/* The input is taken at its word for its key and ports, and its checksum is put right, as no
 * fuzzer would get past those. */
/* A whole one is too long for a fuzzer. So two bytes give its count of floats, and the rest is
 * repeated to fill it. */
static bool read_hrtf(const uint8_t *bytes, size_t size)
{
    enum { KEY = 7 };
    struct dsp dsp = dsp_setup(&kernels_portable, 48000, MOST_BLOCK_FRAMES);
    size_t whole = HRTF_HEADER_BYTES + sizeof(float) * (bytes[0] | bytes[1] << 8);
    g_autofree uint8_t *filled = g_malloc(whole);
    for (size_t k = 0; k < whole; k += size - 2)
        memcpy(filled + k, bytes + 2, MIN(size - 2, whole - k));
    hrtf_seal(filled, whole, KEY);
    struct ready_hrtf ready;
    if (!hrtf_decode(&dsp, filled, whole, KEY, &ready))
        return false;
    g_autofree float *responses = g_new(float, (size_t)EARS *hrir_taps(&dsp));
    hrir_set_interpolate(ready.responses, (vec3){0.6, 0, 0.8}, responses);
    g_autoptr(GByteArray) again = hrtf_encode(&dsp, &ready, KEY);
    PROMISE(again->len == whole && !memcmp(again->data, filled, whole));
    hrir_set_destroy(ready.responses);
    g_free(ready.decoder);
    return true;
}

bool fuzz_cache(const uint8_t *bytes, size_t size)
{
    if (size > 6 && !memcmp(bytes, "hrtf", 4))
        return read_hrtf(bytes + 4, size - 4);
    if (size < HEADING_BYTES + sizeof(uint64_t))
        return operators_decode(bytes, size, 0, 1);
    g_autofree uint8_t *mended = g_memdup2(bytes, size);
    uint64_t key, checksum = GUINT64_TO_LE(operators_checksum(bytes, size - sizeof checksum));
    memcpy(&key, bytes + KEY_AT, sizeof key);
    memcpy(mended + size - sizeof checksum, &checksum, sizeof checksum);
    struct operators *operators =
        operators_decode(mended, size, GUINT64_FROM_LE(key), MIN(bytes[PORTS_AT], MOST_PORTS));
    if (!operators)
        return false;
    for (int band = 0; band < BANDS; band++)
        PROMISE(isfinite(operators->own_decay_s[band]) && operators->own_decay_s[band] >= 0);
    g_autoptr(GByteArray) again = operators_encode(operators);
    PROMISE(again->len == size && !memcmp(again->data, mended, size));
    shared_drop(operators);
    return true;
}
