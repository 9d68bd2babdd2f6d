#include "tools/analysis/shards.h"

#include "common/limits.h"

#define RUN_AGAIN "run that shard again"

enum { MOST_RANGES_NAMED = 20 };

struct merging {
    struct results *whole;
    struct shard *job;
    const char *first_path;
    const char **path_of; /* by a shard's number */
    ARRAY(size_t) places; /* of the pairs read so far */
};

bool shard_parse(struct shard *shard, const char *text)
{
    g_auto(GStrv) words = g_strsplit(text, "/", -1);
    guint64 number, count;
    if (g_strv_length(words) != 2 ||
        !g_ascii_string_to_unsigned(words[1], 10, 1, LIMIT_SHARDS, &count, NULL) ||
        !g_ascii_string_to_unsigned(words[0], 10, 1, count, &number, NULL))
        return false;
    shard->number = (int)number;
    shard->count = (int)count;
    return true;
}

json_t *shard_json(const struct shard *shard)
{
    json_t *places = json_array(), *arguments = json_array();
    array_each (place, shard->places)
        json_array_append_new(places, json_integer((json_int_t)*place));
    for (char **argument = shard->arguments; *argument; argument++)
        json_array_append_new(arguments, report_name_json(*argument));
    return json_pack("{s{si si ss so so sI so}}", "shard", "number", shard->number, "count",
                     shard->count, "digest", shard->digest, "folder",
                     report_name_json(shard->folder), "arguments", arguments, "whole_pairs",
                     (json_int_t)shard->whole_pairs, "places", places);
}

void shard_clear(struct shard *shard)
{
    array_free(shard->places);
    g_clear_pointer(&shard->folder, g_free);
    g_clear_pointer(&shard->arguments, g_strfreev);
}

static bool shard_from_json(struct shard *shard, json_t *object)
{
    const char *digest, *folder;
    json_t *arguments, *places;
    json_int_t number, count, pairs;
    if (json_unpack(object, "{sI sI ss ss so sI so}", "number", &number, "count", &count, "digest",
                    &digest, "folder", &folder, "arguments", &arguments, "whole_pairs", &pairs,
                    "places", &places) != 0 ||
        number < 1 || number > count || count > LIMIT_SHARDS || pairs < 0 ||
        pairs > LIMIT_GRID_PAIRS)
        return false;
    *shard = (struct shard){(int)number, (int)count, .whole_pairs = (size_t)pairs,
                            .folder = g_strdup(folder),
                            .arguments = g_new0(char *, json_array_size(arguments) + 1)};
    g_strlcpy(shard->digest, digest, sizeof shard->digest);
    for (size_t k = 0; k < json_array_size(arguments); k++) {
        if (!(shard->arguments[k] = g_strdup(json_string_value(json_array_get(arguments, k)))))
            return false;
    }
    for (size_t k = 0; k < json_array_size(places); k++) {
        const json_t *place = json_array_get(places, k);
        if (!json_is_integer(place) || json_integer_value(place) < 0 ||
            json_integer_value(place) >= pairs)
            return false;
        array_push(shard->places, (size_t)json_integer_value(place));
    }
    return true;
}

static bool admit(struct merging *merging, const struct shard *shard, const char *path,
                  struct error *error)
{
    const struct shard *job = merging->job;
    if (strcmp(shard->digest, job->digest) != 0 || shard->whole_pairs != job->whole_pairs)
        return FAIL(error,
                    "%s:1: shard %d/%d is foreign: its scene, options or version of cavea are not "
                    "those of %s; merge the shards of one run",
                    path, shard->number, shard->count, merging->first_path);
    if (shard->count != job->count)
        return FAIL(error,
                    "%s:1: shard %d/%d is foreign: %s is one of %d; merge the shards of one run",
                    path, shard->number, shard->count, merging->first_path, job->count);
    if (merging->path_of[shard->number])
        return FAIL(error, "%s:1: shard %d/%d is doubled: it is in %s too; give each once", path,
                    shard->number, shard->count, merging->path_of[shard->number]);
    merging->path_of[shard->number] = path;
    array_each (place, shard->places)
        array_push(merging->places, *place);
    return true;
}

static bool read_shard(struct merging *merging, const char *path, struct error *error)
{
    json_auto_t *more = NULL;
    size_t before = merging->whole->pairs.count;
    if (!results_read(merging->whole, path, &more, error))
        return false;
    if (!json_object_get(more, "shard"))
        return FAIL(error,
                    "%s:1: this is a whole result, not a shard; those are made by "
                    "'cavea analyze --shard K/N'",
                    path);
    struct shard later = {0}, *shard = merging->path_of ? &later : merging->job;
    bool read =
        (shard_from_json(shard, json_object_get(more, "shard")) &&
         shard->places.count == merging->whole->pairs.count - before) ||
        FAIL(error, "%s:1: its member 'shard' is damaged, or does not fit its pairs; " RUN_AGAIN,
             path);
    if (read && !merging->path_of)
        merging->path_of = g_new0(const char *, shard->count + 1);
    read = read && admit(merging, shard, path, error);
    shard_clear(&later);
    return read;
}

static bool require_all(const struct merging *merging, struct error *error)
{
    g_autoptr(GString) ranges = g_string_new("");
    int count = merging->job->count, missing = 0, named = 0;
    for (int first = 1, last; first <= count; first = last + 1) {
        last = first;
        if (merging->path_of[first])
            continue;
        while (last < count && !merging->path_of[last + 1])
            last++;
        missing += last - first + 1;
        if (++named == MOST_RANGES_NAMED + 1)
            g_string_append(ranges, " and more");
        if (named > MOST_RANGES_NAMED)
            continue;
        /* As Slurm's --array takes them. */
        g_string_append_printf(ranges, "%s%d", ranges->len ? "," : "", first);
        if (last > first)
            g_string_append_printf(ranges, "-%d", last);
    }
    return !missing || FAIL(error,
                            "%d of the %d shards %s missing: %s; run 'cavea analyze' with "
                            "--shard K/%d for each, and give all the files",
                            missing, count, missing == 1 ? "is" : "are", ranges->str, count);
}

static bool put_in_order(const struct merging *merging, struct error *error)
{
    struct results *whole = merging->whole;
    size_t count = merging->job->whole_pairs;
    g_autofree struct report_pair *ordered = g_new0(struct report_pair, count + 1);
    size_t filled = 0;
    for (size_t k = 0; k < merging->places.count; k++) {
        filled += !ordered[merging->places.items[k]].source;
        ordered[merging->places.items[k]] = whole->pairs.items[k];
    }
    if (filled != count || whole->pairs.count != count)
        return FAIL(
            error,
            "the shards do not hold each of the %zu pairs once, so one was edited; " RUN_AGAIN,
            count);
    whole->pairs.count = 0;
    array_append(whole->pairs, ordered, count);
    return true;
}

bool shards_merge(struct results *whole, struct shard *job, char *const *paths, size_t count,
                  struct error *error)
{
    struct merging merging = {whole, job, paths[0]};
    bool merged = read_shard(&merging, paths[0], error);
    for (size_t k = 1; merged && k < count; k++)
        merged = read_shard(&merging, paths[k], error);
    merged = merged && require_all(&merging, error) && put_in_order(&merging, error);
    g_free(merging.path_of);
    array_free(merging.places);
    return merged;
}
