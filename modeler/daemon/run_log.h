/* --log-osc: a live run as a timed scene file, which is valid at every moment. */
#ifndef CAVEA_MODELER_DAEMON_RUN_LOG_H
#define CAVEA_MODELER_DAEMON_RUN_LOG_H

#include "modeler/daemon/transcript.h"

struct run_log;

/* An older file is kept until there is something to log. `access` must outlive the log.
 * Unattended, it takes the next free name, and one that cannot be written has merely ended. */
struct run_log *run_log_open(const char *path, bool is_unattended, const struct file_access *access,
                             struct error *error);

/* Marks the end. */
void run_log_close(struct run_log *log, double now_s);

/* Time 0 is the first mention of a source, as nothing can sound before. */
void run_log_note(struct run_log *log, const struct message *message, double now_s);

/* A failure is reported, and ends the log after its last whole line. */
void run_log_flush(struct run_log *log);

/* Why the log has ended; NULL while it goes on. */
const char *run_log_failure(const struct run_log *log);

#endif
