/* The holes in a grid of measured directions, such as the one that most have below the head. */
#ifndef CAVEA_RENDERER_OUTPUT_GAPS_H
#define CAVEA_RENDERER_OUTPUT_GAPS_H

#include "renderer/dsp/fft.h"
#include "renderer/output/sofa.h"

enum { GAP_SECTORS = 12 };

/* A direction in a hole, and the measurements round it that stand in for it. */
struct gap {
    vec3 direction;
    int measurement[GAP_SECTORS];
    float weight[GAP_SECTORS]; /* they add up to 1, and some may be 0 */
};

typedef ARRAY(struct gap) gap_list;

/* The caller frees the list. */
gap_list gaps_find(const struct sofa *sofa);

/* Makes one response of those round a gap, [sector][tap], which begin at one time. The transform
 * is twice as long as they are. */
void gaps_blend(const struct gap *gap, const float *responses, int taps, struct fft *fft,
                float *out);

#endif
