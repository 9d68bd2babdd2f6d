/* Short sounds to play on a page: a dry one, and the same through some impulse responses. */
#ifndef CAVEA_TOOLS_REPORT_CLIP_H
#define CAVEA_TOOLS_REPORT_CLIP_H

#include "common/array.h"
#include "common/error.h"
#include "tools/report/page.h"
#include "tools/responses/response_file.h"

enum { CLIP_RATE_HZ = 48000, CLIP_DRY_S = 7, CLIP_LONGEST_RESPONSE_S = 10 };

struct clip {
    char *title;
    float *samples; /* stereo, interleaved */
    size_t frames;
    bool level_is_true; /* such clips share one gain, so that they can be compared */
};

/* Starts zeroed. */
struct clips {
    float *dry; /* mono */
    size_t dry_frames;
    ARRAY(struct clip) list;
};

/* Takes the first seconds of a mono sound at CLIP_RATE_HZ, past any silence. Call it first. */
void clips_set_dry(struct clips *clips, const float *samples, size_t frames);

/* Two channels are two ears; of any other number the first is played to both. */
bool clips_add(struct clips *clips, const char *title, const struct stored_response *response,
               bool level_is_true, struct error *error);

void clips_clear(struct clips *clips);

/* Adds nothing for NULL, or when no response was added. */
void clips_add_section(struct page *page, const struct clips *clips);

#endif
