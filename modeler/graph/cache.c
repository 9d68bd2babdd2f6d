#include "modeler/graph/cache.h"

#include "common/cache.h"
#include "common/limits.h"
#include "modeler/graph/codec.h"

#define KIND "cell"

struct operators *cell_cache_load(const char *folder, uint64_t key, uint32_t port_count)
{
    size_t size = 0;
    g_autofree uint8_t *bytes = cache_load(folder, KIND, key, (size_t)LIMIT_CACHE_MIB << 20, &size);
    return bytes ? operators_decode(bytes, size, key, port_count) : NULL;
}

void cell_cache_store(const char *folder, const struct operators *operators, size_t most_bytes)
{
    g_autoptr(GByteArray) bytes = operators_encode(operators);
    cache_store(folder, KIND, operators->key, bytes, most_bytes);
}
