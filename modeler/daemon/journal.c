#include "modeler/daemon/journal.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/log.h"
#include "protocol/osc.h"

#define MARK "cavea journal 1"

enum { SLACK_BYTES = 1 << 20 };

/* Between `start` and `end` lie the elements of an OSC bundle. They are written before the heading
 * takes them in. */
struct heading {
    char mark[sizeof MARK];
    int32_t identity;
    uint32_t generation;
    int64_t start, end;
};

struct journal {
    int descriptor;
    struct modeler *modeler;
    const struct ledger *ledger;
    struct heading heading;
    osc_packet unwritten;
    size_t scene_bytes; /* roughly what the scene needs */
    bool has_failed;
};

static bool write_at(const struct journal *journal, const void *bytes, size_t size, off_t at)
{
    for (ssize_t written; size; size -= (size_t)written, at += written) {
        written = pwrite(journal->descriptor, bytes, size, at);
        if (written <= 0)
            return false;
        bytes = (const char *)bytes + written;
    }
    return true;
}

/* Puts the unwritten messages at `at`, and makes the journal run from `start` to their end. */
static bool commit(struct journal *journal, int64_t start, int64_t at)
{
    struct heading heading = journal->heading;
    heading.start = start;
    heading.end = at + (int64_t)journal->unwritten.count;
    bool is_written = write_at(journal, journal->unwritten.items, journal->unwritten.count, at) &&
                      write_at(journal, &heading, sizeof heading, 0);
    if (is_written)
        journal->heading = heading;
    journal->scene_bytes = MAX(journal->scene_bytes, journal->unwritten.count);
    journal->unwritten.count = 0;
    if (journal->unwritten.capacity > SLACK_BYTES)
        array_free(journal->unwritten);
    return is_written;
}

static bool take(void *journal, const struct message *message, struct error *error)
{
    (void)error;
    journal_note(journal, message);
    return true;
}

/* The scene as it stands replaces its history, before that if there is room. */
static bool compact(struct journal *journal)
{
    struct message_sink sink = {take, journal};
    struct error unused;
    ledger_dictate(journal->ledger, sink, &unused);
    modeler_dictate_meshes(journal->modeler, sink, &unused);
    journal->scene_bytes = journal->unwritten.count;
    int64_t at = sizeof journal->heading;
    if (at + (int64_t)journal->unwritten.count > journal->heading.start)
        at = journal->heading.end;
    return commit(journal, at, at) && ftruncate(journal->descriptor, journal->heading.end) == 0;
}

void journal_note(struct journal *journal, const struct message *message)
{
    if (!journal->has_failed)
        osc_add_to_bundle(&journal->unwritten, message);
}

void journal_flush(struct journal *journal)
{
    const struct heading *heading = &journal->heading;
    if (!journal->unwritten.count)
        return;
    if (commit(journal, heading->start, heading->end) &&
        ((size_t)(heading->end - heading->start) < 2 * journal->scene_bytes + SLACK_BYTES ||
         compact(journal)))
        return;
    journal->has_failed = true;
    log_note("cannot keep the journal (%s), so later edits would not outlast a restart",
             g_strerror(errno));
}

struct replay {
    struct modeler *modeler;
    struct message_buffer buffer;
};

static void replay_element(void *context, const uint8_t *bytes, size_t size, double due_s)
{
    struct replay *replay = context;
    struct message message;
    struct error error;
    (void)due_s;
    if (!osc_decode(bytes, size, &replay->buffer, &message, &error) ||
        !modeler_apply(replay->modeler, &message, &error))
        log_bounded("not restored: %s", error.text);
}

static bool restore(struct journal *journal, off_t file_bytes, struct error *error)
{
    struct heading stored = {0}, *heading = &journal->heading;
    bool is_read = pread(journal->descriptor, &stored, sizeof stored, 0) == sizeof stored;
    *heading = stored;
    if (!is_read || memcmp(heading->mark, MARK, sizeof MARK) != 0 || heading->identity <= 0 ||
        heading->start < (int64_t)sizeof *heading || heading->end < heading->start ||
        heading->end > file_bytes)
        return FAIL(error, "it is neither empty nor a journal of this version");
    osc_packet bundle = {0};
    osc_begin_bundle(&bundle);
    array_reserve(bundle, bundle.count + (size_t)(heading->end - heading->start));
    ssize_t size = 1;
    for (off_t at = heading->start; at < heading->end && size > 0; at += size) {
        size = pread(journal->descriptor, bundle.items + bundle.count, (size_t)(heading->end - at),
                     at);
        bundle.count += MAX(size, 0);
    }
    struct replay replay = {journal->modeler};
    bool is_whole = osc_walk(bundle.items, bundle.count, replay_element, &replay, error);
    journal->scene_bytes = bundle.count / 2;
    message_buffer_clear(&replay.buffer);
    array_free(bundle);
    heading->generation++;
    return is_whole;
}

struct journal *journal_open(int descriptor, struct modeler *modeler, const struct ledger *ledger,
                             struct error *error)
{
    struct journal *journal = g_new(struct journal, 1);
    *journal = (struct journal){descriptor, modeler, ledger,
                                .heading = {MARK, g_random_int_range(1, INT32_MAX),
                                            .start = sizeof(struct heading),
                                            .end = sizeof(struct heading)}};
    struct stat status;
    bool is_open = (fstat(descriptor, &status) == 0 || FAIL(error, "%s", g_strerror(errno))) &&
                   (!status.st_size || restore(journal, status.st_size, error)) &&
                   (commit(journal, journal->heading.start, journal->heading.end) ||
                    FAIL(error, "%s", g_strerror(errno)));
    if (!is_open) {
        error_prepend(error, "cannot use the journal: ");
        journal_close(journal);
        return NULL;
    }
    modeler_succeed(modeler, journal->heading.identity, journal->heading.generation);
    return journal;
}

int32_t journal_identity(const struct journal *journal)
{
    return journal->heading.identity;
}

bool journal_was_restored(const struct journal *journal)
{
    return journal->heading.generation > 0;
}

void journal_close(struct journal *journal)
{
    if (!journal)
        return;
    close(journal->descriptor);
    array_free(journal->unwritten);
    g_free(journal);
}
