/* Which modelers feed each source and listener, so that one's end is not the others'. */
#ifndef CAVEA_RENDERER_DAEMON_CLAIMS_H
#define CAVEA_RENDERER_DAEMON_CLAIMS_H

#include "renderer/renderer.h"

struct claims;

struct claims *claims_create(struct renderer *renderer);
void claims_destroy(struct claims *claims);

/* True for a modeler's /destroy of what another still feeds. Its own paths are faded out instead,
 * and the message is not to be obeyed. */
bool claims_withhold(struct claims *claims, const struct message *message, int64_t stream);

/* Sees each message that was obeyed. */
void claims_note(struct claims *claims, const struct message *message, int64_t stream);

/* Fades out the stream's paths, and tells the sink to remove what nobody else has spoken of. If the
 * successor has the same scene, the pairs play on until it retells them, or until claims_expire. */
void claims_end(struct claims *claims, int64_t stream, int64_t successor, double now_s,
                struct message_sink sink);
void claims_expire(struct claims *claims, double now_s);

#endif
