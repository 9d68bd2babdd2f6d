/* A look-ahead limiter that protects ears. Below its ceiling it only delays. */
#ifndef CAVEA_RENDERER_DSP_LIMITER_H
#define CAVEA_RENDERER_DSP_LIMITER_H

#define LIMITER_CEILING 0.891F /* -1 dBFS */

enum { LIMITER_DELAY_FRAMES = 64 };

struct limiter;

/* The channels share one gain, so that directions hold. */
struct limiter *limiter_create(int rate_hz, int most_channels);
void limiter_destroy(struct limiter *limiter);

/* Audio thread. Works in place on a multiple of LIMITER_DELAY_FRAMES frames that lie `stride`
 * samples apart. What is not finite becomes 0. Returns the output's peak. */
float limiter_process(struct limiter *limiter, float *samples, int channels, int stride,
                      int frames);

#endif
