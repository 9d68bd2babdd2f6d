/* Reads a file in a process of its own, so that a library that crashes on it, never ends or takes
 * all memory costs only an error.
 *
 * The process is this program started afresh, and not a fork: a fork would inherit other threads'
 * locks, and make the audio thread fault on each page that it next writes. */
#ifndef CAVEA_COMMON_ISOLATION_H
#define CAVEA_COMMON_ISOLATION_H

#include <stdint.h>
#include <stdio.h>

#include "common/error.h"

/* Runs in the new process, and writes what it has read to `answer`. It need free nothing. */
typedef bool isolated_read_fn(const char *path, const char *detail, FILE *answer,
                              struct error *error);

/* At file scope. In a process that was started for this function, it runs in place of main. */
#define ISOLATED(function)                                                                         \
    __attribute__((constructor)) static void function##_if_asked(int argc, char **argv)            \
    {                                                                                              \
        isolation_serve(#function, function, argc, argv);                                          \
    }

void isolation_serve(const char *name, isolated_read_fn *read, int argc, char **argv);

struct isolated_answer {
    uint8_t *bytes; /* aligned as by malloc; the caller frees them, whatever the outcome */
    size_t size, taken;
};

/* Waits for the function of this name. Any thread but the audio thread; a stop signal ends it. */
bool isolation_read(const char *name, const char *path, const char *detail,
                    struct isolated_answer *answer, struct error *error);

/* The next items of the answer, or NULL when it is too short. A library may have run wild in that
 * process, so check them as any input. */
const void *isolated_take(struct isolated_answer *answer, size_t count, size_t item_bytes);

/* The next text, with its 0; or NULL. It leaves the rest unaligned. */
const char *isolated_take_text(struct isolated_answer *answer);

#define ISOLATED_NONSENSE "its reader gave back nonsense; the file is damaged"

#endif
