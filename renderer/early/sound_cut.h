/* libsndfile reads what is left of a file that was cut short, and says nothing. */
#ifndef CAVEA_RENDERER_EARLY_SOUND_CUT_H
#define CAVEA_RENDERER_EARLY_SOUND_CUT_H

#include <sndfile.h>

/* Logs a warning, once for a path, if a WAV or AIFF file is shorter than its header says. */
void sound_warn_if_cut(SNDFILE *file, const char *path);

#endif
