/* Real-time priority for a daemon's one urgent thread, and memory that is never swapped out. */
#ifndef CAVEA_COMMON_REALTIME_H
#define CAVEA_COMMON_REALTIME_H

#include <stdbool.h>

#define REALTIME_ARGUMENT "ask|quiet|off"
#define REALTIME_HELP "Real-time priority and locked memory; quiet keeps a refusal to itself (ask)"

enum realtime_wish { REALTIME_ASK, REALTIME_QUIET, REALTIME_OFF };

/* The thread that makes the sound, or the one that drains the sockets. */
enum realtime_role { REALTIME_AUDIO, REALTIME_INTAKE, REALTIME_ROLES };

struct realtime_status {
    bool has_priority, is_locked;
};

/* The value of --realtime, or NULL. Ends the program if that is wrong. */
enum realtime_wish realtime_parse(const char *word);

/* The calling thread has this role from now on. One system call, which never blocks. */
void realtime_take_role(enum realtime_role role);

/* The rest is for the main thread. Locks memory; only for audio is that to come locked too. */
void realtime_begin(enum realtime_wish wish, enum realtime_role role);

/* Call it now and then. Raises the thread that has the role, and says once what was refused. A
 * thread that runs for half a second without rest loses its priority for ten. */
void realtime_keep(void);

struct realtime_status realtime_status(void);

#endif
