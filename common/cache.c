#include "common/cache.h"

#include <glib/gstdio.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <utime.h>

#include "common/array.h"
#include "common/log.h"

enum { KEY_DIGITS = 16 };

struct stored {
    char *path;
    size_t bytes;
    double used_s;
};

const char *cache_folder(void)
{
    const char *chosen = g_getenv("CAVEA_CACHE");
    if (chosen && chosen[0])
        return g_str_equal(chosen, "off") ? NULL : g_intern_string(chosen);
    g_autofree char *usual = g_build_filename(g_get_user_cache_dir(), "cavea", NULL);
    return g_intern_string(usual);
}

static char *path_of(const char *folder, const char *kind, uint64_t key)
{
    return g_strdup_printf("%s/%016" PRIx64 ".%s", folder, key, kind);
}

uint8_t *cache_load(const char *folder, const char *kind, uint64_t key, size_t most_bytes,
                    size_t *size)
{
    g_autofree char *path = path_of(folder, kind, key);
    char *bytes = NULL;
    GStatBuf status;
    if (g_stat(path, &status) || !S_ISREG(status.st_mode) || status.st_size > (off_t)most_bytes ||
        !g_file_get_contents(path, &bytes, size, NULL))
        return NULL;
    g_utime(path, NULL);
    return (uint8_t *)bytes;
}

static int latest_first(const void *a, const void *b)
{
    return ORDER_OF(((const struct stored *)b)->used_s, ((const struct stored *)a)->used_s);
}

/* The folder may be one that the user keeps other things in. */
static bool is_ours(const char *name, const char *kind)
{
    return strspn(name, "0123456789abcdef") == KEY_DIGITS && name[KEY_DIGITS] == '.' &&
           g_str_equal(name + KEY_DIGITS + 1, kind);
}

static void trim(const char *folder, const char *kind, size_t most_bytes)
{
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    ARRAY(struct stored) files = {0};
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        GStatBuf status;
        if (is_ours(name, kind) && !g_lstat(path, &status))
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

void cache_store(const char *folder, const char *kind, uint64_t key, const GByteArray *bytes,
                 size_t most_bytes)
{
    static atomic_bool has_complained;
    g_autofree char *path = path_of(folder, kind, key);
    g_autoptr(GError) failure = NULL;
    g_mkdir_with_parents(folder, 0700);
    if (g_file_set_contents_full(path, (const char *)bytes->data, bytes->len,
                                 G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_ONLY_EXISTING,
                                 0600, &failure))
        trim(folder, kind, most_bytes);
    else if (!atomic_exchange(&has_complained, true))
        log_note("warning: nothing is cached: %s; set CAVEA_CACHE to another folder, or to off",
                 failure->message);
}
