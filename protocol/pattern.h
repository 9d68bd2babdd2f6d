/* OSC's address patterns, in the name of a source or a listener. */
#ifndef CAVEA_PROTOCOL_PATTERN_H
#define CAVEA_PROTOCOL_PATTERN_H

#include <glib.h>

#include "protocol/message.h"

/* Both are names: UTF-8, and within the limit. An unclosed bracket is a plain character. */
bool pattern_matches(const char *pattern, const char *name);

/* True when the message's name may stand for several. That of a /spawn never does. */
bool pattern_is_in(const struct message *message);

/* Sends the message for each of the present `names` that its own matches, and gives the first
 * refusal. It goes as it is when that is one of them, or matches none and holds no star.
 * `tried_names` counts towards the limit over one packet. */
bool pattern_send(const struct message *message, const GPtrArray *names, size_t *tried_names,
                  struct message_sink sink, struct error *error);

#endif
