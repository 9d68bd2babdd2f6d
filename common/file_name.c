#include "common/file_name.h"

#include <glib.h>
#include <string.h>
#include <unistd.h>

bool file_name_ends_in(const char *path, const char *endings)
{
    g_autofree char *own = g_ascii_strdown(strrchr(path, '.') ?: "", -1);
    g_auto(GStrv) list = g_strsplit(endings, " ", -1);
    return g_strv_contains((const char *const *)list, own);
}

char *file_name_stem(const char *path)
{
    char *name = g_path_get_basename(path), *dot = strrchr(name, '.');
    if (dot && dot != name)
        *dot = '\0';
    return name;
}

char *file_name_reserve(const char *pattern, struct error *error)
{
    g_autoptr(GError) failure = NULL;
    char *path = NULL;
    int descriptor = g_file_open_tmp(pattern, &path, &failure);
    if (descriptor < 0)
        (void)FAIL(error, "%s", failure->message);
    else
        close(descriptor);
    return path;
}

char *file_name_unused(const char *path)
{
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return g_strdup(path);
    const char *dot = strrchr(path, '.');
    const char *ending = dot && !strchr(dot, '/') ? dot : path + strlen(path);
    for (unsigned number = 2;; number++) {
        char *unused = g_strdup_printf("%.*s-%u%s", (int)(ending - path), path, number, ending);
        if (!g_file_test(unused, G_FILE_TEST_EXISTS))
            return unused;
        g_free(unused);
    }
}
