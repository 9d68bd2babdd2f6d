/* The cache of cells' operators. */
#include "common/shared.h"
#include "modeler/graph/codec.h"
#include "tests/fuzz/targets.h"

enum { KEY_AT = 12, PORTS_AT = 20, HEADING_BYTES = 24, MOST_PORTS = 3 };

/* The input is taken at its word for its key and ports, and its checksum is put right, as no
 * fuzzer would get past those. */
bool fuzz_cache(const uint8_t *bytes, size_t size)
{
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
