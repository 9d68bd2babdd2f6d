#include "modeler/daemon/run_log.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/file_name.h"
#include "common/limits.h"
#include "common/log.h"
#include "modeler/daemon/keyframes.h"
#include "protocol/vocabulary.h"

#define HEADING "# A live run, logged by cavea-modeler. Play it with 'cavea render'.\n@0 /loop 1\n"

/* What comes this soon after time 0 belongs to the opening scene. */
#define OPENING_S 0.02

enum { STAMPS_A_SECOND = 10000, MOST_UNWRITTEN_BYTES = 1 << 20 };

struct run_log {
    char *path;
    int descriptor;
    bool is_regular;
    const struct file_access *access;
    struct keyframes *keyframes;
    GString *unwritten;
    off_t written_bytes;
    double zero_s; /* INFINITY until a source is mentioned */
    struct error failure;
};

const char *run_log_failure(const struct run_log *log)
{
    return log->failure.text[0] ? log->failure.text : NULL;
}

static void give_up(struct run_log *log, const char *cause)
{
    error_write(&log->failure, "the log '%.400s' ends here: %s", log->path, cause);
    log_note("%s; play goes on", log->failure.text);
}

static bool write_all(const struct run_log *log, const char *text, size_t size)
{
    if (log->is_regular && lseek(log->descriptor, log->written_bytes, SEEK_SET) < 0)
        return false;
    for (ssize_t written; size; text += written, size -= (size_t)written) {
        written = write(log->descriptor, text, size);
        if (written < 0)
            return false;
    }
    return true;
}

/* A kill can cut a write short. So the lines are first written as comments, and then over those. */
static bool append(const struct run_log *log, const GString *lines)
{
    if (!log->is_regular)
        return write_all(log, lines->str, lines->len);
    if (!log->written_bytes && ftruncate(log->descriptor, 0) != 0)
        return false;
    g_autofree char *comments = g_strdup(lines->str);
    for (char *line = comments; *line; line = strchr(line, '\n') + 1)
        *line = '#';
    return write_all(log, comments, lines->len) && write_all(log, lines->str, lines->len);
}

void run_log_flush(struct run_log *log)
{
    if (!log->unwritten->len || run_log_failure(log))
        return;
    if (!log->written_bytes)
        g_string_prepend(log->unwritten, HEADING);
    if (log->written_bytes + (off_t)log->unwritten->len > LIMIT_TEXT_FILE_BYTES)
        give_up(log, "it is as large as a scene file may be");
    else if (!append(log, log->unwritten))
        give_up(log, g_strerror(errno));
    else
        log->written_bytes += (off_t)log->unwritten->len;
    if (run_log_failure(log) && log->is_regular && ftruncate(log->descriptor, log->written_bytes))
        log_note("the last line of '%s' may be cut short", log->path);
    g_string_truncate(log->unwritten, 0);
}

static void write_line(void *context, double at_s, const struct message *message)
{
    struct run_log *log = context;
    struct error error;
    if (!transcript_write(log->unwritten, round(at_s * STAMPS_A_SECOND) / STAMPS_A_SECOND, message,
                          log->access, &error))
        log_bounded("left out of the log, as %s", error.text);
}

struct run_log *run_log_open(const char *wanted_path, bool is_unattended,
                             const struct file_access *access, struct error *error)
{
    g_autofree char *path = is_unattended ? file_name_unused(wanted_path) : g_strdup(wanted_path);
    /* A pipe that nobody empties must not hold up the modeler. */
    int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0666);
    int cause = errno;
    if (descriptor < 0 && !is_unattended) {
        error_write(error, "cannot write '%s': %s", path, g_strerror(cause));
        return NULL;
    }
    struct stat status;
    struct run_log *log = g_new(struct run_log, 1);
    *log = (struct run_log){.path = g_strdup(path),
                            .descriptor = descriptor,
                            .is_regular = !fstat(descriptor, &status) && S_ISREG(status.st_mode),
                            .access = access,
                            .keyframes = keyframes_create(write_line, log),
                            .unwritten = g_string_new(""),
                            .zero_s = INFINITY};
    if (descriptor < 0)
        give_up(log, g_strerror(cause));
    else if (!g_str_equal(path, wanted_path))
        log_note("the log goes on in '%s'", path);
    return log;
}

void run_log_note(struct run_log *log, const struct message *message, double now_s)
{
    if (run_log_failure(log))
        return;
    if (vocabulary[message->kind].subject == SUBJECT_SOURCE)
        log->zero_s = fmin(log->zero_s, now_s);
    double at_s = now_s - log->zero_s;
    if (at_s > LIMIT_TIMELINE_S) {
        run_log_flush(log);
        give_up(log, "it is as long as a scene may be");
        return;
    }
    keyframes_take(log->keyframes, at_s < OPENING_S ? 0 : at_s, message);
    if (log->unwritten->len > MOST_UNWRITTEN_BYTES)
        run_log_flush(log);
}

void run_log_close(struct run_log *log, double now_s)
{
    if (!log)
        return;
    /* In a scene, /status does nothing but mark a time. */
    if (log->written_bytes || log->unwritten->len)
        run_log_note(log, &(struct message){MSG_STATUS}, now_s);
    run_log_flush(log);
    if (log->descriptor >= 0 && close(log->descriptor) != 0)
        give_up(log, g_strerror(errno));
    keyframes_destroy(log->keyframes);
    g_string_free(log->unwritten, true);
    g_free(log->path);
    g_free(log);
}
