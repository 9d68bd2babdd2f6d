/* Room impulse responses as a SOFA file, in the convention SingleRoomSRIR 1.0. */
#ifndef CAVEA_TOOLS_EXPORT_SOFA_WRITER_H
#define CAVEA_TOOLS_EXPORT_SOFA_WRITER_H

#include <time.h>

#include "protocol/pose.h"

struct sofa_take {
    const char *source, *listener;
    struct pose source_pose, listener_pose;
};

struct sofa_contents {
    const char *title, *receivers; /* the second says what the channels are */
    time_t date;
    vec3 low_corner_m, high_corner_m;
    int rate_hz, channels;
    size_t frames;
    const vec3 *receivers_m; /* by channel, in the listener's own axes */
    const struct sofa_take *takes;
    size_t take_count;
};

struct sofa_writer;

struct sofa_writer *sofa_writer_create(const char *path, const struct sofa_contents *contents,
                                       struct error *error);

/* The next take's response, interleaved. */
bool sofa_writer_add(struct sofa_writer *writer, const float *samples, struct error *error);

/* Both free the writer. Abandoning leaves the path as it was; NULL is allowed. */
bool sofa_writer_finish(struct sofa_writer *writer, struct error *error);
void sofa_writer_abandon(struct sofa_writer *writer);

#endif
