#include "common/options.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/log.h"
#include "common/output_options.h"

/* GLib would convert the help to the locale's encoding, which is ASCII as none is ever set. */
static void print_unconverted(const char *text)
{
    g_autoptr(GString) plain = g_string_new(text);
    g_string_replace(plain, "\xe2\x80\xa6", "...", 0);
    fputs(plain->str, stdout);
}

void options_parse(const struct usage *usage, const GOptionEntry *const *tables, int *argc,
                   char ***argv)
{
    gboolean version = false;
    const GOptionEntry common[] = {
        OPTION("version", 0, NONE, &version, NULL, "Print the version"),
        {0},
    };
    g_set_print_handler(print_unconverted);
    g_autoptr(GOptionContext) context = g_option_context_new(usage->operands);
    g_autofree char *examples = g_strconcat("Examples:\n", usage->examples, NULL);
    g_option_context_set_summary(context, usage->summary);
    g_option_context_set_description(context, examples);
    for (const GOptionEntry *const *table = tables; *table; table++)
        g_option_context_add_main_entries(context, *table, NULL);
    g_option_context_add_main_entries(context, common, NULL);

    g_autoptr(GError) failure = NULL;
    if (!g_option_context_parse(context, argc, argv, &failure))
        options_refuse("%s", failure->message);
    if (version) {
        printf("cavea %s\n", CAVEA_VERSION);
        exit(EXIT_SUCCESS);
    }
    if (*argc > 1 && g_str_equal((*argv)[1], "--")) {
        (*argv)++;
        (*argc)--;
    }
    if (*argc - 1 < usage->least_operands)
        options_refuse("it needs %s", usage->operands);
    if (*argc - 1 > usage->most_operands)
        options_refuse("'%s' was not expected here", (*argv)[usage->most_operands + 1]);
    output_options_check(tables, *argc - 1, *argv + 1);
}

void options_refuse(const char *format, ...)
{
    char cause[1024];
    va_list arguments;
    va_start(arguments, format);
    g_vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    log_note("%s", cause);
    log_line("See '%s --help'.", g_get_prgname());
    /* Nothing is open yet, and what the parser allocated is not worth unwinding. */
    _Exit(EXIT_USAGE);
}

void options_require_range(const char *flag, double value, double low, double high)
{
    if (!(value >= low && value <= high))
        options_refuse("%s must be from %g to %g, not %g", flag, low, high, value);
}
