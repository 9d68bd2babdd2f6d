/* The modeler and the renderer joined in one process, writing a file as fast as they can. */
#ifndef CAVEA_TOOLS_CAVEA_OFFLINE_H
#define CAVEA_TOOLS_CAVEA_OFFLINE_H

#include "tools/cavea/scene.h"

/* Starts zeroed. */
struct offline_capture {
    int channels;
    ARRAY(float) samples; /* interleaved */
};

struct offline_job {
    char *output, *format;
    int rate_hz, bands;
    double length_s; /* NAN for until all has died away */

    /* Both or neither: this pair alone, as it is at time 0, with an impulse for its sound. */
    const char *source, *listener;

    /* For a pair; each may be NULL. */
    struct modeler *solved;          /* from offline_solve, to serve many responses */
    const quat *head;                /* the listener faces this way instead */
    struct offline_capture *capture; /* takes the samples, and no file is written */
};

struct offline_job offline_job_default(void);
void offline_job_clear(struct offline_job *job);

/* Parses the options of a job, of the scene and `own`, and returns the operand. */
const char *offline_parse_options(struct offline_job *job, struct scene *scene,
                                  const struct usage *usage, const GOptionEntry *own, int argc,
                                  char **argv);

bool offline_write(const struct offline_job *job, const struct scene *scene, struct error *error);

/* The scene at time 0, settled for the job's pair or else for all; or NULL. */
struct modeler *offline_solve(const struct offline_job *job, const struct scene *scene,
                              struct error *error);

/* How long the pair's last sound takes to arrive and to fall 60 dB. */
double offline_ring_out_s(const struct solution *solution);

#endif
