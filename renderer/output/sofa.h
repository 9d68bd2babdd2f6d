/* The contents of a SimpleFreeFieldHRIR SOFA file, checked, at one distance. */
#ifndef CAVEA_RENDERER_OUTPUT_SOFA_H
#define CAVEA_RENDERER_OUTPUT_SOFA_H

#include "common/array.h"
#include "renderer/dsp/mixer.h"

enum { SOFA_FEWEST_DIRECTIONS = 8 };

struct sofa_measurement {
    vec3 direction;              /* a unit vector in the head's axes */
    const float *response[EARS]; /* left, then right */
    double delay_frames[EARS];
};

struct sofa {
    double rate_hz;
    int taps;
    ARRAY(struct sofa_measurement) measurements;
    void *storage; /* of the responses */
};

bool sofa_open(struct sofa *sofa, const char *path, struct error *error);
void sofa_close(struct sofa *sofa);

#endif
