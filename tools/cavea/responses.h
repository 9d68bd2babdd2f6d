/* Many impulse responses of one scene, which is solved once: as sound files, or as one SOFA file.
 */
#ifndef CAVEA_TOOLS_CAVEA_RESPONSES_H
#define CAVEA_TOOLS_CAVEA_RESPONSES_H

#include "tools/cavea/offline.h"

typedef ARRAY(double) angle_list;

struct response_set {
    gboolean of_all_pairs;            /* otherwise of the job's */
    angle_list yaws_deg, pitches_deg; /* turns of the head; none stands for 0 */
    gboolean side_by_side;            /* a pair's turns are the channels of one sound file */
};

bool responses_go_to_sofa(const char *path);

bool responses_write(const struct response_set *set, const struct offline_job *job,
                     const struct scene *scene, struct error *error);

#endif
