/* Parts of one analysis that were worked out apart, and their joining. A shard is a saved result
 * with one more member, which says what it is a part of. */
#ifndef CAVEA_TOOLS_ANALYSIS_SHARDS_H
#define CAVEA_TOOLS_ANALYSIS_SHARDS_H

#include "tools/analysis/results.h"

enum { SHARD_DIGEST_DIGITS = 64 };

/* Starts zeroed. */
struct shard {
    int number, count;                    /* from 1; a count of 0 is no shard, but the whole */
    char digest[SHARD_DIGEST_DIGITS + 1]; /* of all that the figures depend on */
    size_t whole_pairs;
    ARRAY(size_t) places; /* of its pairs, among those of the whole */
    char *folder;         /* in which these were given to `cavea analyze` */
    char **arguments;
};

/* Sets the number and the count from "K/N". */
bool shard_parse(struct shard *shard, const char *text);

/* The member to add to the saved result, in a new object. */
json_t *shard_json(const struct shard *shard);

/* Reads every shard of one analysis, in any order, into empty results. `job` gets the first. */
bool shards_merge(struct results *whole, struct shard *job, char *const *paths, size_t count,
                  struct error *error);

void shard_clear(struct shard *shard);

#endif
