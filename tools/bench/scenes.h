/* Generated scenes to measure on. */
#ifndef CAVEA_TOOLS_BENCH_SCENES_H
#define CAVEA_TOOLS_BENCH_SCENES_H

#include "protocol/message.h"

/* A 10 by 7 by 3 m box whose every band has its own absorption, with one source and listener. */
bool scenes_send_box(struct message_sink sink, struct error *error);

/* A hall of 11,000 m3 with steps, pillars, balconies and canopies; two sources, six listeners. */
bool scenes_send_hall(struct message_sink sink, struct error *error);

/* A studio of 400 m3 with a wall of diffusers and a ceiling of panels; one source and listener. */
bool scenes_send_studio(struct message_sink sink, struct error *error);

/* The text of an OBJ file, to be freed: a hall with chairs of 24 triangles each. */
char *scenes_seated_hall_obj(int chairs);

/* An open theatre of about this many triangles, built of uneven stones; one source and listener. */
bool scenes_send_theatre(size_t triangles, struct message_sink sink, struct error *error);

#endif
