/* Gives a tail the direction that was traced. */
#ifndef CAVEA_RENDERER_TAIL_DIRECTION_H
#define CAVEA_RENDERER_TAIL_DIRECTION_H

#include "protocol/echo.h"
#include "renderer/dsp/mixer.h"

/* From 16 unrelated rows of equal power to Ambisonics: the least pointed field that has these
 * moments. W is row 0 alone, whatever they are. Without energy the field is diffuse. */
void direction_steer(const double moments[ECHO_MOMENTS], struct mix_matrix *steering);

#endif
