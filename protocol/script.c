#include "protocol/script.h"

#include "common/shared.h"
#include "common/text.h"
#include "protocol/line.h"

struct reader {
    struct script *script;
    const char *origin;
    const char *folder; /* absolute; NULL for the working directory */
    struct message_buffer buffer;
};

void script_clear(struct script *script)
{
    array_each (cue, script->cues)
        shared_drop(cue->message);
    array_free(script->cues);
}

bool cue_blame(const struct cue *cue, struct error *error)
{
    if (cue->line)
        return FAIL_WITHIN(error, "%s:%zu: ", cue->origin, cue->line);
    return FAIL_WITHIN(error, "%s: ", cue->origin);
}

static char *locate(const char *written, const char *folder)
{
    g_autofree char *here = folder ? g_strdup(folder) : g_get_current_dir();
    char *path = g_path_is_absolute(written) ? g_strdup(written)
                 : g_str_has_prefix(written, "~/")
                     ? g_build_filename(g_get_home_dir(), written + 2, NULL)
                     : g_build_filename(here, written, NULL);
    /* A scene written on Windows. */
    return g_file_test(path, G_FILE_TEST_EXISTS) ? path : g_strdelimit(path, "\\", '/');
}

static bool add(const struct reader *reader, struct message message, double at_s, size_t line,
                struct error *error)
{
    const struct message_spec *spec = &vocabulary[message.kind];
    if (!(spec->audience & FOR_MODELER) || message.kind == MSG_LINK_DATA ||
        message.kind == MSG_LINK_ACK || message.kind == MSG_SAVE || message.kind == MSG_PATHS)
        return FAIL(error, "%s is for a running daemon, and has no place in a scene",
                    spec->address);
    g_autofree char *path = NULL;
    if (message_names_file(&message)) {
        path = locate(message.text, reader->folder);
        if (spec->words && !g_file_test(path, G_FILE_TEST_EXISTS))
            return FAIL(error, "'%.200s' is neither a file nor one of %s", message.text,
                        spec->words);
        if (!file_check_readable(path, error))
            return false;
        message.text = path;
    }
    array_push(reader->script->cues,
               (struct cue){at_s, message_copy(&message), reader->origin, line});
    return true;
}

static bool take_line(void *context, char *text, size_t number, struct error *error)
{
    struct reader *reader = context;
    struct line line;
    return line_parse(text, &reader->buffer, &line, error) &&
           (!line.has_message || add(reader, line.message, line.at_s, number, error));
}

bool script_add_file(struct script *script, const char *path, struct error *error)
{
    g_autofree char *absolute = locate(path, NULL);
    g_autofree char *folder = g_path_get_dirname(absolute);
    struct reader reader = {script, g_intern_string(path), folder};
    bool read = text_read_lines(path, take_line, &reader, error);
    message_buffer_clear(&reader.buffer);
    return read;
}

bool script_add_line(struct script *script, const char *flag, const char *text, struct error *error)
{
    g_autofree char *copy = g_strdup(text);
    struct reader reader = {script, g_intern_string(flag)};
    bool read = take_line(&reader, copy, 0, error);
    message_buffer_clear(&reader.buffer);
    return read || FAIL_WITHIN(error, "%s: ", flag);
}

bool script_add_message(struct script *script, const char *flag, const struct message *message,
                        struct error *error)
{
    struct reader reader = {script, g_intern_string(flag)};
    return (message_check(message, error) && add(&reader, *message, 0, 0, error)) ||
           FAIL_WITHIN(error, "%s: ", flag);
}

GPtrArray *script_names(const struct script *script, enum subject subject)
{
    GPtrArray *names = g_ptr_array_new();
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    array_each (cue, script->cues) {
        if (vocabulary[cue->message->kind].subject == subject &&
            g_hash_table_add(seen, (void *)cue->message->name))
            g_ptr_array_add(names, (void *)cue->message->name);
    }
    return names;
}

double script_end_s(const struct script *script)
{
    double end_s = 0;
    array_each (cue, script->cues)
        end_s = MAX(end_s, cue->at_s);
    return end_s;
}
