#include "tests/fuzz/targets.h"

#include <stdio.h>
#include <unistd.h>

#include "protocol/line.h"
#include "protocol/line_writer.h"
#include "protocol/osc.h"
#include "protocol/vocabulary.h"

static const struct {
    const char *name;
    fuzz_target_fn *run;
} targets[] = {
    {"osc", fuzz_osc},     {"slip", fuzz_slip},       {"scene", fuzz_scene},
    {"room", fuzz_room},   {"results", fuzz_results}, {"materials", fuzz_materials},
    {"cache", fuzz_cache},
};

fuzz_target_fn *fuzz_target_named(const char *name)
{
    for (size_t k = 0; k < G_N_ELEMENTS(targets); k++) {
        if (!g_strcmp0(name, targets[k].name))
            return targets[k].run;
    }
    fprintf(stderr, "no fuzz target is named '%s'\n", name ? name : "");
    exit(EXIT_USAGE);
}

void fuzz_break_promise(const char *place, const char *condition)
{
    fprintf(stderr, "%s: not %s\n", place, condition);
    abort();
}

static char *folder, *file_path;

static void remove_folder(void)
{
    unlink(file_path);
    rmdir(folder);
}

const char *fuzz_file(const uint8_t *bytes, size_t size, const char *const *endings)
{
    const uint8_t *end = memchr(bytes, '\n', size);
    g_autofree char *ending = g_strndup((const char *)bytes, end ? (size_t)(end - bytes) : 0);
    if (!end || !g_strv_contains(endings, ending))
        return NULL;
    if (folder) {
        unlink(file_path);
        g_free(file_path);
    } else {
        folder = g_dir_make_tmp("cavea-fuzz-XXXXXX", NULL);
        PROMISE(folder);
        atexit(remove_folder);
    }
    file_path = g_strconcat(folder, "/input", ending, NULL);
    FILE *file = fopen(file_path, "wb");
    PROMISE(file);
    fwrite(end + 1, 1, size - (size_t)(end + 1 - bytes), file);
    PROMISE(fclose(file) == 0);
    return file_path;
}

bool fuzz_verdict(bool succeeded, const struct error *error)
{
    PROMISE(succeeded || (error->text[0] && g_utf8_validate(error->text, -1, NULL) &&
                          !strpbrk(error->text, "\n\r\033")));
    return succeeded;
}

static bool is_alike(const struct message *a, const struct message *b)
{
    return a->kind == b->kind && !g_strcmp0(a->name, b->name) && a->face == b->face &&
           !g_strcmp0(a->listener, b->listener) && !g_strcmp0(a->text, b->text) &&
           a->count == b->count;
}

static bool take(void *context, const struct message *message, struct error *error)
{
    (void)context;
    const char *address = vocabulary[message->kind].address;
    if (!message_check(message, error))
        g_error("%s fails its check: %s", address, error->text);

    struct message_buffer buffer = {0};
    osc_packet packet = {0};
    struct message decoded;
    osc_encode(&packet, message);
    if (!osc_decode(packet.items, packet.count, &buffer, &decoded, error))
        g_error("%s does not survive OSC: %s", address, error->text);
    PROMISE(is_alike(message, &decoded));
    array_free(packet);

    g_autoptr(GString) text = g_string_new("");
    struct line line;
    if (line_write(text, LINE_UNTIMED, message, error)) {
        if (!line_parse(g_string_truncate(text, text->len - 1)->str, &buffer, &line, error))
            g_error("%s does not survive as text: %s", address, error->text);
        PROMISE(line.has_message && is_alike(message, &line.message));
        for (size_t k = 0; k < message->count; k++)
            PROMISE(line.message.numbers[k] == message->numbers[k]);
    }
    message_buffer_clear(&buffer);
    return true;
}

struct message_sink fuzz_sink(void)
{
    return (struct message_sink){take};
}
