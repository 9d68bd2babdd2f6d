#include "common/output_options.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/array.h"
#include "common/log.h"

struct output {
    const char *option; /* a literal */
    char *path;         /* absolute */
};

static ARRAY(struct output) outputs;

/* NULL unless the option is given, and the help's name for its value starts so. */
static const char *value_of(const GOptionEntry *entry, const char *shown_as)
{
    bool matches =
        entry->arg == G_OPTION_ARG_FILENAME && g_str_has_prefix(entry->arg_description, shown_as);
    return matches ? *(char **)entry->arg_data : NULL;
}

static bool is_same_file(const char *first, const char *second)
{
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static bool is_unattended(const GOptionEntry *table)
{
    for (const GOptionEntry *entry = table; entry->long_name; entry++) {
        if (g_str_equal(entry->long_name, "unattended"))
            return *(gboolean *)entry->arg_data;
    }
    return false;
}

static void add_output(const char *option, const char *path, bool may_fail)
{
    if (g_str_has_prefix(path, "--"))
        options_refuse("--%s needs a file's name, not '%s'", option, path);
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return;
    g_autofree char *folder = g_path_get_dirname(path);
    if (!exists && !may_fail && access(folder, W_OK) != 0) {
        log_line("cannot write '%s': %s", path, g_strerror(errno));
        _Exit(EXIT_FAILURE);
    }
    struct output output = {option, g_canonicalize_filename(path, NULL)};
    array_each (other, outputs) {
        if (g_str_equal(other->path, output.path))
            options_refuse("--%s and --%s both name '%s'", other->option, option, path);
    }
    array_push(outputs, output);
}

void output_options_spare(const char *input)
{
    array_each (output, outputs) {
        if (is_same_file(output->path, input))
            options_refuse("--%s would replace '%s', which is an input; give another name",
                           output->option, input);
    }
}

void output_options_check(const GOptionEntry *const *tables, int operand_count,
                          char *const *operands)
{
    for (const GOptionEntry *const *table = tables; *table; table++) {
        for (const GOptionEntry *entry = *table; entry->long_name; entry++) {
            if (value_of(entry, "OUT."))
                add_output(entry->long_name, value_of(entry, "OUT."), is_unattended(*table));
        }
    }
    for (const GOptionEntry *const *table = tables; *table; table++) {
        for (const GOptionEntry *entry = *table; entry->long_name; entry++) {
            if (value_of(entry, "FILE"))
                output_options_spare(value_of(entry, "FILE"));
        }
    }
    for (int k = 0; k < operand_count; k++)
        output_options_spare(operands[k]);
}
