/* Several kinds of message may set the same thing, so that a later one undoes an earlier. */
#ifndef CAVEA_PROTOCOL_MATTER_H
#define CAVEA_PROTOCOL_MATTER_H

#include "protocol/address.h"

/* The same text for all messages that set one thing. A room's mesh counts as one thing, and so do
 * all materials, as a table sets many. */
void matter_format(enum message_kind kind, const char *name, char matter[ADDRESS_BYTES]);

#endif
