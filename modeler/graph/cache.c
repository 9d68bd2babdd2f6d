#include "modeler/graph/cache.h"

#include <glib/gstdio.h>
#include <inttypes.h>

#include "common/limits.h"
#include "common/log.h"
#include "modeler/graph/codec.h"

#define ENDING ".cell"
enum { KEY_DIGITS = 16 };

struct stored {
    char *path;
    size_t bytes;
    double used_s;
};

const char *cell_cache_folder(void)
{
    const char *chosen = g_getenv("CAVEA_CACHE");
    if (chosen && chosen[0])
        return g_str_equal(chosen, "off") ? NULL : g_intern_string(chosen);
    g_autofree char *usual = g_build_filename(g_get_user_cache_dir(), "cavea", "cells", NULL);
    return g_intern_string(usual);
}

static char *path_of(const char *folder, uint64_t key)
{
    return g_strdup_printf("%s/%016" PRIx64 ENDING, folder, key);
}

struct operators *cell_cache_load(const char *folder, uint64_t key, uint32_t port_count)
{
    g_autofree char *path = path_of(folder, key), *bytes = NULL;
    GStatBuf status;
    gsize size;
    if (g_stat(path, &status) || !S_ISREG(status.st_mode) ||
        status.st_size > (off_t)LIMIT_CACHE_MIB << 20 ||
        !g_file_get_contents(path, &bytes, &size, NULL))
        return NULL;
    g_utime(path, NULL);
    return operators_decode((const uint8_t *)bytes, size, key, port_count);
}

static int latest_first(const void *a, const void *b)
{
    return ORDER_OF(((const struct stored *)b)->used_s, ((const struct stored *)a)->used_s);
}

/* The folder may be one that the user keeps other things in. */
static bool is_ours(const char *name)
{
    return strspn(name, "0123456789abcdef") == KEY_DIGITS && g_str_equal(name + KEY_DIGITS, ENDING);
}

static void trim(const char *folder, size_t most_bytes)
{
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    ARRAY(struct stored) files = {0};
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        GStatBuf status;
        if (is_ours(name) && !g_lstat(path, &status))
            array_push(files, (struct stored){g_steal_pointer(&path), (size_t)status.st_size,
                                              (double)status.st_mtim.tv_sec +
                                                  1e-9 * (double)status.st_mtim.tv_nsec});
    }
    array_sort(files, latest_first);
    size_t bytes = 0;
    array_each (file, files) {
        bytes += file->bytes;
        if (bytes > most_bytes)
            g_unlink(file->path);
        g_free(file->path);
    }
    array_free(files);
}

void cell_cache_store(const char *folder, const struct operators *operators, size_t most_bytes)
{
    static atomic_bool has_complained;
    g_autoptr(GByteArray) bytes = operators_encode(operators);
    g_autofree char *path = path_of(folder, operators->key);
    g_autoptr(GError) failure = NULL;
    g_mkdir_with_parents(folder, 0700);
    if (g_file_set_contents_full(path, (const char *)bytes->data, bytes->len,
                                 G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_ONLY_EXISTING,
                                 0600, &failure))
        trim(folder, most_bytes);
    else if (!atomic_exchange(&has_complained, true))
        log_note("warning: cells are not cached: %s; set CAVEA_CACHE to another folder, or to off",
                 failure->message);
}
