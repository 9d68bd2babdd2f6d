/* Head-related impulse responses at the renderer's rate, for any direction. */
#ifndef CAVEA_RENDERER_OUTPUT_HRIR_SET_H
#define CAVEA_RENDERER_OUTPUT_HRIR_SET_H

#include "renderer/output/sofa.h"

struct hrir_set;

/* Every set has this length, and reaches the head's centre this late. */
int hrir_taps(const struct dsp *dsp);
int hrir_lead_frames(const struct dsp *dsp);

struct hrir_set *hrir_set_create(const struct dsp *dsp, const struct sofa *sofa,
                                 struct error *error);
void hrir_set_destroy(struct hrir_set *set);

/* As this machine's floats. Those to unpack must be finite; NULL if their count is not a set's. */
void hrir_set_pack(const struct hrir_set *set, GByteArray *bytes);
struct hrir_set *hrir_set_unpack(const struct dsp *dsp, const float *numbers, size_t size);

void hrir_set_scale(struct hrir_set *set, float factor);

/* Fills `out`, [ear][tap], for a direction in the head's axes. A vector shorter than 1 blends
 * toward a plain impulse. Never allocates. */
void hrir_set_interpolate(const struct hrir_set *set, vec3 direction, float *out);

#endif
