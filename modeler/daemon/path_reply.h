/* The modeler's answer to /paths, for clients that draw them. */
#ifndef CAVEA_MODELER_DAEMON_PATH_REPLY_H
#define CAVEA_MODELER_DAEMON_PATH_REPLY_H

#include "modeler/modeler.h"
#include "protocol/osc.h"

/* Appends the answer, with as many of the paths as fit `most_bytes`. */
void path_reply_encode(osc_packet *packet, struct modeler *modeler, const struct message *question,
                       size_t most_bytes);

#endif
