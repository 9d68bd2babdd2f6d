#include "tools/cavea/installed.h"

#include <glib.h>
#include <unistd.h>

static char *own_folder(void)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    return g_path_get_dirname(program ? program : ".");
}

char *installed_program(const char *name)
{
    g_autofree char *folder = own_folder();
    g_autofree char *beside = g_build_filename(folder, name, NULL);
    return g_strdup(access(beside, X_OK) ? name : beside);
}

char *installed_demo(const char *name)
{
    g_autofree char *file = g_strconcat(name, ".cavea", NULL);
    g_autofree char *folder = own_folder();
    g_autofree char *built = g_build_filename(folder, "assets/demo", file, NULL);
    if (g_file_test(built, G_FILE_TEST_EXISTS))
        return g_steal_pointer(&built);
    return g_build_filename(folder, "../share/cavea/demo", file, NULL);
}
