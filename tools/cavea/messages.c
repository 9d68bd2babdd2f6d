#include <stdio.h>
#include <string.h>

#include "common/options.h"
#include "protocol/vocabulary.h"
#include "tools/cavea/commands.h"

static const struct usage usage = {
    "[WORD]",
    0,
    1,
    "Lists the messages of scene files and OSC, or those that mention a word.",
    "  cavea messages listener\n"
    "  cavea messages --markdown",
};

static const char *audience_name(const struct message_spec *spec)
{
    return spec->audience == FOR_BOTH      ? "both"
           : spec->audience == FOR_MODELER ? "modeler"
                                           : "renderer";
}

/* Empty where the range is only what a number can hold. */
static char *describe_range(const struct message_spec *spec)
{
    if ((spec->takes != TAKES_NUMBERS && spec->takes != TAKES_BANDS) ||
        (spec->check && spec->pose == POSE_NONE) || spec->high > 1e15)
        return g_strdup("");
    return g_strdup_printf("%.10g to %.10g", spec->low, spec->high);
}

static void print_row(const struct message_spec *spec)
{
    g_autoptr(GString) form = g_string_new(spec->address);
    if (spec->arguments[0])
        g_string_append_printf(form, " %s", spec->arguments);
    g_string_replace(form, "|", "\\|", 0);
    g_autofree char *range = describe_range(spec);
    printf("| `%s` | %s | %s | %s |\n", form->str, audience_name(spec), range, spec->meaning);
}

static void print_entry(const struct message_spec *spec)
{
    g_autofree char *range = describe_range(spec);
    printf("%s %s\n    %s (%s%s%s)\n", spec->address, spec->arguments, spec->meaning, range,
           range[0] ? "; " : "", audience_name(spec));
}

int command_messages(int argc, char **argv)
{
    gboolean markdown = false;
    const GOptionEntry entries[] = {
        OPTION("markdown", 0, NONE, &markdown, NULL, "Print the table of docs/protocol.md"),
        {0},
    };
    options_parse(&usage, (const GOptionEntry *[]){entries, NULL}, &argc, &argv);
    const char *word = argc > 1 ? argv[1] : "";
    if (markdown)
        puts("| message | for | range | meaning |\n|---|---|---|---|");
    int shown = 0;
    /* The table opens with what the daemons tell each other, which readers need last. */
    for (int k = 0; k < MESSAGE_KINDS; k++) {
        const struct message_spec *spec = &vocabulary[(MSG_ROOM_FILE + k) % MESSAGE_KINDS];
        if (strcasestr(spec->address, word) || strcasestr(spec->meaning, word)) {
            (markdown ? print_row : print_entry)(spec);
            shown++;
        }
    }
    struct error error;
    return command_finish(shown || FAIL(&error, "no message mentions '%.60s'", word), &error);
}
