/* Impulse responses from a sound file, which holds one, or from a SOFA file, which may hold many.
 * An error starts with "PATH: ". */
#ifndef CAVEA_TOOLS_RESPONSES_RESPONSE_FILE_H
#define CAVEA_TOOLS_RESPONSES_RESPONSE_FILE_H

#include "common/error.h"

/* Starts zeroed. */
struct stored_response {
    float *samples; /* interleaved */
    size_t frames;
    int channels, rate_hz;
    size_t number, count;    /* it is this one, from 1, of so many in the file */
    char *source, *listener; /* both NULL unless the file names them */
};

/* A row of a GOptionEntry table, for `which` below. */
#define MEASUREMENT_OPTION(target, help)                                                           \
    OPTION("measurement", 0, FILENAME, target, "N|SOURCE,LISTENER", help)

/* By its ending. */
bool response_file_knows(const char *path);

/* `which` is a number from 1, or SOURCE,LISTENER, or NULL for the first. Clear the response
 * whatever the outcome. */
bool response_file_read(struct stored_response *response, const char *path, const char *which,
                        struct error *error);
void stored_response_clear(struct stored_response *response);

typedef bool stored_response_fn(void *context, const struct stored_response *response,
                                struct error *error);

/* Visits the one that `which` names, or all for NULL. */
bool response_file_each(const char *path, const char *which, stored_response_fn *visit,
                        void *context, struct error *error);

#endif
