/* A feedback delay network of 16 lines. It is heard at the lines' inputs, so that it is dense and
 * decays from its first sample. */
#ifndef CAVEA_RENDERER_TAIL_FDN_H
#define CAVEA_RENDERER_TAIL_FDN_H

#include "renderer/tail/decay.h"

struct fdn;

struct fdn *fdn_create(const struct dsp *dsp, const struct tail_layout *layout);
void fdn_destroy(struct fdn *fdn);

/* Audio thread. Fills TAIL_ROWS rows. When the two designs differ it cross-fades between them. */
void fdn_run(struct fdn *fdn, const struct decay *former, const struct decay *decay,
             const audio_row *in, audio_row *rows);

/* Audio thread. Scales all the sound that it holds. */
void fdn_scale(struct fdn *fdn, float gain);

#endif
