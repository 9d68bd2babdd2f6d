#include "protocol/dialects/ims_reader.h"

#include "common/rotation.h"
#include "protocol/dialects/ims_tail.h"
#include "protocol/osc.h"
#include "protocol/range.h"

enum verb { PATH_IN, PATH_UPDATE, PATH_OUT, SOURCE, LISTENER, DECAY };

static const char *const addresses[] = {
    [PATH_IN] = "/in",    [PATH_UPDATE] = "/upd",   [PATH_OUT] = "/out",
    [SOURCE] = "/source", [LISTENER] = "/listener", [DECAY] = "/rt60",
};

/* A position, then the x, y and z axes. */
enum { POSE_NUMBERS = 12 };

struct actor {
    char *name;
    vec3 position_m;
};

struct heard_pair {
    const struct actor *source, *listener;
    GHashTable *paths; /* of path_report by id; points in the world, until they are sent */
    bool is_changed;
};

struct ims_reader {
    struct message_sink sink;
    struct message_buffer buffer;
    GHashTable *sources, *listeners;       /* of actor, by name */
    const struct actor *source, *listener; /* named last */
    ARRAY(struct heard_pair) pairs;
    double decay_s[BANDS]; /* all 0 until /rt60 */
    bool is_pending;
};

static void free_actor(void *actor)
{
    g_free(((struct actor *)actor)->name);
    g_free(actor);
}

struct ims_reader *ims_reader_create(struct message_sink sink)
{
    struct ims_reader *reader = g_new0(struct ims_reader, 1);
    reader->sink = sink;
    reader->sources = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_actor);
    reader->listeners = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_actor);
    return reader;
}

void ims_reader_destroy(struct ims_reader *reader)
{
    if (!reader)
        return;
    array_each (pair, reader->pairs)
        g_hash_table_unref(pair->paths);
    array_free(reader->pairs);
    g_hash_table_unref(reader->sources);
    g_hash_table_unref(reader->listeners);
    message_buffer_clear(&reader->buffer);
    g_free(reader);
}

static int verb_of(const uint8_t *bytes, size_t size)
{
    for (int verb = 0; verb < (int)G_N_ELEMENTS(addresses); verb++) {
        size_t length = strlen(addresses[verb]) + 1;
        if (size >= length && !memcmp(bytes, addresses[verb], length))
            return verb;
    }
    return -1;
}

bool ims_reader_recognises(const uint8_t *bytes, size_t size)
{
    return verb_of(bytes, size) >= 0;
}

static bool check_id(double id, struct error *error)
{
    return range_check(&id, 1, 0, INT32_MAX, error) &&
           (id == floor(id) || FAIL(error, "the id %.10g is not a whole number", id));
}

static bool send_for(const struct ims_reader *reader, const struct heard_pair *pair,
                     enum message_kind kind, const double *numbers, size_t count,
                     struct error *error)
{
    struct message message = {kind, pair->source->name, pair->listener->name, .numbers = numbers,
                              .count = count};
    return message_send(reader->sink, &message, error);
}

/* Axes may be scaled, as ims passes on an object's size. Without usable ones, the head stays. */
static bool send_turn(const struct ims_reader *reader, const struct message *pose,
                      struct error *error)
{
    if (pose->count < POSE_NUMBERS)
        return true;
    vec3 front = vec3_from(pose->numbers + 6), up = vec3_from(pose->numbers + 9);
    if (vec3_length(vec3_cross(vec3_unit(front), vec3_unit(up))) < 1e-6)
        return true;
    quat q = quat_from_axes(front, up);
    struct message body = {MSG_LISTENER_BODY, pose->text, .numbers = (double[]){q.w, q.x, q.y, q.z},
                           .count = 4};
    return message_send(reader->sink, &body, error);
}

static bool take_pose(struct ims_reader *reader, bool is_source, const struct message *pose,
                      struct error *error)
{
    if (!pose->text || (pose->count != 3 && pose->count != POSE_NUMBERS))
        return FAIL(error, "takes a name, X Y Z, and the nine numbers of its axes");
    if (!address_check_name(pose->text, error) ||
        !range_check(pose->numbers, pose->count, -LIMIT_COORDINATE_M, LIMIT_COORDINATE_M, error))
        return false;
    GHashTable *actors = is_source ? reader->sources : reader->listeners;
    struct actor *actor = g_hash_table_lookup(actors, pose->text);
    if (!actor) {
        struct message spawn = {is_source ? MSG_SOURCE_SPAWN : MSG_LISTENER_SPAWN, pose->text};
        if (!message_send(reader->sink, &spawn, error))
            return false;
        actor = g_new0(struct actor, 1);
        actor->name = g_strdup(pose->text);
        g_hash_table_insert(actors, actor->name, actor);
    }
    if (!vec3_equal(actor->position_m, vec3_from(pose->numbers))) {
        actor->position_m = vec3_from(pose->numbers);
        array_each (pair, reader->pairs) {
            if (pair->source == actor || pair->listener == actor)
                reader->is_pending = pair->is_changed = true;
        }
    }
    *(is_source ? &reader->source : &reader->listener) = actor;
    return is_source || send_turn(reader, pose, error);
}

static struct heard_pair *named_pair(struct ims_reader *reader, struct error *error)
{
    array_each (pair, reader->pairs) {
        if (pair->source == reader->source && pair->listener == reader->listener)
            return pair;
    }
    if (!reader->source || !reader->listener) {
        error_write(error, "/source and /listener must come first");
        return NULL;
    }
    if (reader->pairs.count >= LIMIT_PAIRS) {
        error_write(error, "sources times listeners would pass the limit of %d", LIMIT_PAIRS);
        return NULL;
    }
    GHashTable *paths = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free);
    array_push(reader->pairs, (struct heard_pair){reader->source, reader->listener, paths});
    return &reader->pairs.items[reader->pairs.count - 1];
}

/* The numbers lie as in our own paths, but the last ten are shares of energy absorbed. */
static bool take_path(struct ims_reader *reader, const struct message *message, struct error *error)
{
    const double *n = message->numbers, farthest = LIMIT_COORDINATE_M;
    if (message->text || message->count != PATH_NUMBERS)
        return FAIL(error, "takes an id, an order, two points, a length and ten absorptions");
    if (!check_id(n[0], error) || !range_check(n + 1, 1, 0, LIMIT_ORDER, error) ||
        !range_check(n + 2, 6, -farthest, farthest, error) ||
        !range_check(n + 8, 1, 0, farthest, error) || !range_check(n + 9, BANDS, 0, 1, error))
        return false;
    struct path_report path = pair_unpack_path(n);
    for (int band = 0; band < BANDS; band++)
        path.gain[band] = sqrt(1 - path.gain[band]) / fmax(path.length_m, PATH_SHORTEST_M);
    struct heard_pair *pair = named_pair(reader, error);
    if (!pair)
        return false;
    if (g_hash_table_size(pair->paths) >= LIMIT_PAIR_PATHS &&
        !g_hash_table_contains(pair->paths, &path.id))
        return FAIL(error, "a pair may have %d paths at most; lower the order", LIMIT_PAIR_PATHS);
    struct path_report *kept = g_memdup2(&path, sizeof path);
    g_hash_table_replace(pair->paths, &kept->id, kept);
    reader->is_pending = pair->is_changed = true;
    return true;
}

/* ims numbers the paths of all its pairs together, and may give this id to another next. */
static bool take_departure(struct ims_reader *reader, const struct message *message,
                           struct error *error)
{
    if (message->text || message->count != 1)
        return FAIL(error, "takes one id");
    if (!check_id(message->numbers[0], error))
        return false;
    int64_t id = (int64_t)message->numbers[0];
    array_each (pair, reader->pairs) {
        if (!g_hash_table_contains(pair->paths, &id))
            continue;
        if (!send_for(reader, pair, MSG_PATH_OUT, message->numbers, 1, error))
            return false;
        g_hash_table_remove(pair->paths, &id);
        reader->is_pending = pair->is_changed = true;
    }
    return true;
}

static bool take_decay(struct ims_reader *reader, const struct message *message,
                       struct error *error)
{
    if (message->text || !bands_count_is_known(message->count))
        return FAIL(error, "takes ten reverberation times in seconds");
    if (!range_check(message->numbers, message->count, 0, LIMIT_DECAY_S, error))
        return false;
    bands_from_list(message->numbers, message->count, reader->decay_s);
    array_each (pair, reader->pairs)
        reader->is_pending = pair->is_changed = true;
    return true;
}

static bool take(struct ims_reader *reader, enum verb verb, const struct message *message,
                 struct error *error)
{
    switch (verb) {
    case PATH_IN:
    case PATH_UPDATE:
        return take_path(reader, message, error);
    case PATH_OUT:
        return take_departure(reader, message, error);
    case DECAY:
        return take_decay(reader, message, error);
    default:
        return take_pose(reader, verb == SOURCE, message, error);
    }
}

bool ims_reader_take(struct ims_reader *reader, const uint8_t *bytes, size_t size,
                     struct error *error)
{
    enum verb verb = verb_of(bytes, size);
    struct message message;
    return (osc_decode_foreign(bytes, size, &reader->buffer, &message, error) &&
            take(reader, verb, &message, error)) ||
           FAIL_WITHIN(error, "%s: ", addresses[verb]);
}

static bool send_tail(const struct ims_reader *reader, const struct heard_pair *pair,
                      const struct tail_report *tail, struct error *error)
{
    double numbers[1 + BANDS] = {tail->onset_m};
    memcpy(numbers + 1, tail->decay_s, sizeof tail->decay_s);
    bool sent = send_for(reader, pair, MSG_TAIL_DECAY, numbers, 1 + BANDS, error);
    for (int stage = 0; sent && stage < TAIL_STAGES; stage++) {
        numbers[0] = stage;
        memcpy(numbers + 1, tail->energy[stage], sizeof tail->energy[stage]);
        sent = send_for(reader, pair, MSG_TAIL_STAGE, numbers, 1 + BANDS, error);
    }
    return sent;
}

static bool send_pair(const struct ims_reader *reader, const struct heard_pair *pair,
                      struct error *error)
{
    g_autofree struct path_report *paths =
        g_new(struct path_report, g_hash_table_size(pair->paths));
    struct ims_hearing hearing = {pair->source->position_m, pair->listener->position_m, paths};
    GHashTableIter each;
    g_hash_table_iter_init(&each, pair->paths);
    for (void *value; g_hash_table_iter_next(&each, NULL, &value);) {
        struct path_report *path = &paths[hearing.count++];
        *path = *(const struct path_report *)value;
        path->first_m = vec3_sub(path->first_m, hearing.source_m);
        path->last_m = vec3_sub(path->last_m, hearing.listener_m);
        double numbers[PATH_NUMBERS];
        pair_pack_path(path, numbers);
        if (!send_for(reader, pair, MSG_PATH_IN, numbers, PATH_NUMBERS, error))
            return false;
    }
    struct tail_report tail = ims_tail_estimate(&hearing, reader->decay_s);
    return send_tail(reader, pair, &tail, error) &&
           send_for(reader, pair, MSG_PAIR_DONE, NULL, 0, error);
}

bool ims_reader_is_pending(const struct ims_reader *reader)
{
    return reader->is_pending;
}

bool ims_reader_flush(struct ims_reader *reader, struct error *error)
{
    bool sent = true;
    array_each (pair, reader->pairs) {
        if (pair->is_changed)
            sent &= send_pair(reader, pair, error);
        pair->is_changed = false;
    }
    reader->is_pending = false;
    return sent;
}
