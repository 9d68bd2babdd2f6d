/* A fuzz target feeds any bytes to a family of parsers, and aborts when what they give back breaks
 * a promise. It returns whether the input was accepted. */
#ifndef CAVEA_TESTS_FUZZ_TARGETS_H
#define CAVEA_TESTS_FUZZ_TARGETS_H

#include "protocol/message.h"

typedef bool fuzz_target_fn(const uint8_t *bytes, size_t size);

fuzz_target_fn fuzz_osc, fuzz_slip, fuzz_scene, fuzz_materials, fuzz_room, fuzz_results, fuzz_cache;

/* Exits for an unknown name. */
fuzz_target_fn *fuzz_target_named(const char *name);

G_NORETURN void fuzz_break_promise(const char *place, const char *condition);
#define PROMISE(condition) ((condition) ? (void)0 : fuzz_break_promise(G_STRLOC, #condition))

/* The input's first line is a file's ending, and the rest is its contents. Writes that file and
 * returns its path; NULL unless the ending is among these, which are NULL-ended. */
const char *fuzz_file(const uint8_t *bytes, size_t size, const char *const *endings);

/* Passes on whether a call succeeded. If not, its error must be one printable line. */
bool fuzz_verdict(bool succeeded, const struct error *error);

/* Takes anything, which must pass the codecs' check and survive both codecs. */
struct message_sink fuzz_sink(void);

#endif
