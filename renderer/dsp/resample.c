#include "renderer/dsp/resample.h"

#include <math.h>
#include <soxr.h>

bool resample(float **samples, size_t *count, double from_hz, double to_hz, struct error *error)
{
    if (from_hz == to_hz)
        return true;
    size_t wanted = (size_t)fmax(1, round((double)*count * to_hz / from_hz));
    float *out = g_try_new0(float, wanted);
    if (!out)
        return FAIL(error, "there is not enough memory for %zu samples", wanted);
    /* Unlike a stream, a single call has soxr's low quality by default. */
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
    soxr_error_t failure = soxr_oneshot(from_hz, to_hz, 1, *samples, *count, NULL, out, wanted,
                                        NULL, NULL, &quality, NULL);
    g_free(*samples);
    *samples = out;
    *count = wanted;
    return !failure || FAIL(error, "cannot resample from %g to %g Hz: %s", from_hz, to_hz, failure);
}
