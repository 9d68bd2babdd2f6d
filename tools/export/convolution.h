/* Convolution of a signal of any length, a block at a time, with responses held in memory. */
#ifndef CAVEA_TOOLS_EXPORT_CONVOLUTION_H
#define CAVEA_TOOLS_EXPORT_CONVOLUTION_H

#include <stddef.h>

enum wiring {
    WIRING_ONE_INPUT,    /* through every response */
    WIRING_ONE_RESPONSE, /* for every input */
    WIRING_PAIRS,        /* input k through response k */
    WIRING_MATRIX,       /* the first input's responses to all outputs, then the second's */
};

struct convolution;

/* The responses are interleaved, and their count must suit the wiring. */
struct convolution *convolution_create(const float *responses, size_t taps, int response_count,
                                       int inputs, enum wiring wiring);
void convolution_destroy(struct convolution *convolution);

int convolution_outputs(const struct convolution *convolution);
size_t convolution_block_frames(const struct convolution *convolution);

/* Takes a block and gives one, both interleaved. The result lasts until the next call. */
const float *convolution_run(struct convolution *convolution, const float *block);

#endif
