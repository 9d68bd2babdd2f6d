#include "modeler/daemon/desk.h"

#include "common/clock.h"
#include "modeler/daemon/path_reply.h"
#include "modeler/daemon/save.h"

static bool witness(void *context, const struct message *message, struct error *error)
{
    const struct desk *desk = context;
    (void)error;
    if (desk->ledger)
        ledger_note(desk->ledger, message);
    if (desk->journal)
        journal_note(desk->journal, message);
    if (desk->log)
        run_log_note(desk->log, message, clock_now_s());
    return true;
}

bool desk_open(struct desk *desk, const char *log_path, int journal_descriptor, struct error *error)
{
    desk->ledger = desk->access->root || journal_descriptor >= 0 ? ledger_create() : NULL;
    desk->log = log_path ? run_log_open(log_path, desk->is_unattended, desk->access, error) : NULL;
    if (desk->ledger || desk->log)
        modeler_set_witness(desk->modeler, (struct message_sink){witness, desk});
    if (log_path && !desk->log)
        return false;
    if (journal_descriptor >= 0)
        desk->journal = journal_open(journal_descriptor, desk->modeler, desk->ledger, error);
    return desk->journal || journal_descriptor < 0;
}

void desk_close(struct desk *desk)
{
    definitions_clear(&desk->definitions);
    journal_close(desk->journal);
    ledger_destroy(desk->ledger);
    run_log_close(desk->log, clock_now_s());
}

void desk_hold(struct desk *desk, bool held)
{
    modeler_hold(desk->modeler, held);
    /* Before the sender can learn that it was obeyed. */
    if (!held && desk->journal)
        journal_flush(desk->journal);
}

void desk_flush(struct desk *desk)
{
    if (desk->log)
        run_log_flush(desk->log);
}

void desk_add_status(const struct desk *desk, json_t *status)
{
    if (desk->log && run_log_failure(desk->log))
        json_object_set_new(status, "log_failure", json_string(run_log_failure(desk->log)));
}

static bool save(struct desk *desk, const char *path, const struct sender *sender,
                 struct error *error)
{
    g_autofree char *name = path ? g_strdup(path) : save_default_name();
    bool saved = save_scene(desk->modeler, desk->ledger, desk->access, name, error);
    /* As an error's text, the name is printable and fits a datagram. */
    if (saved)
        error_write(error, "%s", name);
    osc_packet reply = {0};
    osc_encode_text_reply(&reply, saved ? "/saved" : "/save/refused", error->text);
    server_reply(desk->server, sender, &reply);
    array_free(reply);
    return saved;
}

/* To the sender's own socket, never to the reply port: the Blender add-on throws on these. A link
 * has answers of its own. */
static void answer_room(struct desk *desk, const char *room, const struct sender *sender,
                        size_t triangles, const struct error *refusal)
{
    if (sender->stream)
        return;
    g_autofree char *address =
        g_strdup_printf("/room/%s/%s", room, refusal ? "refused" : "accepted");
    osc_packet reply = {0};
    if (refusal)
        osc_encode_text_reply(&reply, address, refusal->text);
    else
        osc_encode_count_reply(&reply, address, (int32_t)triangles);
    server_reply(desk->server, sender, &reply);
    array_free(reply);
}

static bool answer_paths(struct desk *desk, const struct message *question,
                         const struct sender *sender)
{
    osc_packet reply = {0};
    path_reply_encode(&reply, desk->modeler, question,
                      sender->connection ? LIMIT_PACKET_BYTES / 2 : UDP_MTU_PAYLOAD_BYTES);
    server_reply(desk->server, sender, &reply);
    array_free(reply);
    return true;
}

static bool apply(struct desk *desk, const struct message *message, struct error *error)
{
    /* A renderer's files may be on another machine, and it decides which may be read. */
    bool is_passed_on =
        vocabulary[message->kind].audience & FOR_RENDERER && message->kind != MSG_LISTENER_SPEAKERS;
    if (!message_names_file(message) || (is_passed_on && !desk->checks_sounds))
        return modeler_apply(desk->modeler, message, error);
    g_autofree char *path = file_access_resolve(desk->access, message->text, error);
    struct message resolved = *message;
    resolved.text = is_passed_on ? message->text : path;
    return path && modeler_apply(desk->modeler, &resolved, error);
}

bool desk_take(struct desk *desk, const struct message *message, const struct sender *sender,
               struct error *error)
{
    if (message->kind == MSG_SAVE)
        return save(desk, message->text, sender, error);
    if (message->kind == MSG_PATHS)
        return answer_paths(desk, message, sender);
    bool taken = definitions_concern(message)
                     ? definitions_take(&desk->definitions, message, sender,
                                        modeler_sink(desk->modeler), error)
                     : apply(desk, message, error);
    if (message->kind == MSG_ROOM_DEFINE_OVER || message->kind == MSG_ROOM_FILE)
        answer_room(desk, message->name, sender,
                    modeler_room_triangles(desk->modeler, message->name), taken ? NULL : error);
    return taken;
}
