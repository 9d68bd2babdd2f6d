#include "renderer/early/sound_cut.h"

#include <sys/stat.h>

#include "common/log.h"

/* Programs that write to a pipe cannot know the length, and put this or more. */
#define UNKNOWN_BYTES 0x7f000000u

static unsigned promised_bytes(SNDFILE *file)
{
    SF_CHUNK_INFO chunks[] = {{"data", 4}, {"SSND", 4}};
    for (size_t k = 0; k < G_N_ELEMENTS(chunks); k++) {
        SF_CHUNK_ITERATOR *found = sf_get_chunk_iterator(file, &chunks[k]);
        if (found && sf_get_chunk_size(found, &chunks[k]) == SF_ERR_NO_ERROR)
            return chunks[k].datalen < UNKNOWN_BYTES ? chunks[k].datalen : 0;
    }
    return 0;
}

void sound_warn_if_cut(SNDFILE *file, const char *path)
{
    struct stat stored;
    unsigned promised = promised_bytes(file);
    if (stat(path, &stored) || !S_ISREG(stored.st_mode) || stored.st_size >= promised)
        return;
    g_autofree char *warning = g_strdup_printf(
        "warning: '%s' is cut short: it has %lld bytes, and its header promises over %u. What is "
        "there is used",
        path, (long long)stored.st_size, promised);
    /* A file is opened several times, and by several threads. */
    if (!g_quark_try_string(warning))
        log_bounded("%s", g_intern_string(warning));
}
