/* The renderer's answer to /status. */
#ifndef CAVEA_RENDERER_DAEMON_STATUS_H
#define CAVEA_RENDERER_DAEMON_STATUS_H

#include "renderer/daemon/daemon.h"

/* Frames are told at the card's rate, which is the engine's unless the card has come back. */
void status_count_frames(struct daemon *daemon);

/* For the server, whose context is the daemon. The caller owns the result. */
json_t *status_tell(void *context);

#endif
