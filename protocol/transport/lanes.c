#include "protocol/transport/lanes.h"

/* A turn lasts for a few datagrams at least, or on a busy machine a client that had sent two might
 * be overtaken by the next. Only files take longer than the longest. */
#define TURN_S 0.003
#define LONGEST_TURN_S 0.25
enum { TURN_LEAST_BYTES = 4096, OVERHEAD_BYTES = 128 };

struct waiting {
    struct datagram datagram;
    uint8_t bytes[];
};

struct lane {
    struct endpoint sender; /* first, as the lane is its own key */
    GQueue waiting;
    size_t waiting_bytes;
    double spent_s; /* in this round */
    size_t spent_bytes;
};

struct lanes {
    struct lanes_config config;
    GHashTable *by_sender; /* those heard in this round, and those that wait */
    ARRAY(struct lane *) queued;
    size_t waiting_bytes;
};

static guint hash_sender(const void *key)
{
    const struct endpoint *sender = key;
    uint32_t host = sender->address.any.sa_family == AF_INET
                        ? sender->address.v4.sin_addr.s_addr
                        : sender->address.v6.sin6_addr.s6_addr32[3];
    return host * 65599 + sender->address.v4.sin_port;
}

static gboolean is_same_sender(const void *a, const void *b)
{
    return endpoint_equal(a, b);
}

static void free_lane(void *lane)
{
    g_queue_clear_full(&((struct lane *)lane)->waiting, g_free);
    g_free(lane);
}

struct lanes *lanes_create(const struct lanes_config *config)
{
    struct lanes *lanes = g_new(struct lanes, 1);
    *lanes = (struct lanes){*config,
                            g_hash_table_new_full(hash_sender, is_same_sender, free_lane, NULL)};
    return lanes;
}

void lanes_destroy(struct lanes *lanes)
{
    g_hash_table_unref(lanes->by_sender);
    array_free(lanes->queued);
    g_free(lanes);
}

static size_t weight_bytes(const struct datagram *datagram)
{
    return datagram->size + OVERHEAD_BYTES;
}

static bool has_had_turn(const struct lane *lane)
{
    return lane->spent_s > (lane->spent_bytes < TURN_LEAST_BYTES ? LONGEST_TURN_S : TURN_S);
}

static void obey(const struct lanes *lanes, struct lane *lane, const struct datagram *datagram,
                 const uint8_t *bytes)
{
    double began_s = lanes->config.now_s();
    lanes->config.take(lanes->config.context, datagram, bytes);
    lane->spent_s += lanes->config.now_s() - began_s;
    lane->spent_bytes += weight_bytes(datagram);
}

static void release(struct lanes *lanes, struct lane *lane, struct waiting *waiting)
{
    lane->waiting_bytes -= weight_bytes(&waiting->datagram);
    lanes->waiting_bytes -= weight_bytes(&waiting->datagram);
    g_free(waiting);
}

/* Returns how many were dropped to make room. */
static size_t enqueue(struct lanes *lanes, struct lane *lane, const struct datagram *datagram,
                      const uint8_t *bytes)
{
    struct waiting *waiting = g_malloc(sizeof *waiting + datagram->size);
    waiting->datagram = *datagram;
    memcpy(waiting->bytes, bytes, datagram->size);
    g_queue_push_tail(&lane->waiting, waiting);
    lane->waiting_bytes += weight_bytes(datagram);
    lanes->waiting_bytes += weight_bytes(datagram);
    size_t dropped = 0;
    for (; lanes->waiting_bytes > lanes->config.most_bytes; dropped++) {
        struct lane *longest = lane;
        array_each (other, lanes->queued)
            longest = (*other)->waiting_bytes > longest->waiting_bytes ? *other : longest;
        release(lanes, longest, g_queue_pop_tail(&longest->waiting));
    }
    return dropped;
}

static struct lane *lane_of(struct lanes *lanes, const struct endpoint *sender)
{
    struct lane *lane = g_hash_table_lookup(lanes->by_sender, sender);
    if (!lane) {
        lane = g_new(struct lane, 1);
        *lane = (struct lane){*sender};
        g_hash_table_add(lanes->by_sender, lane);
    }
    return lane;
}

static gboolean end_round(void *key, void *value, void *context)
{
    struct lanes *lanes = context;
    struct lane *lane = key;
    (void)value;
    lane->spent_s = 0;
    lane->spent_bytes = 0;
    if (lane->waiting.length)
        array_push(lanes->queued, lane);
    return !lane->waiting.length;
}

size_t lanes_serve(struct lanes *lanes, const struct datagram_batch *batch)
{
    size_t dropped = 0;
    array_each (queued, lanes->queued) {
        for (struct lane *lane = *queued; lane->waiting.length && !has_had_turn(lane);) {
            struct waiting *waiting = g_queue_pop_head(&lane->waiting);
            obey(lanes, lane, &waiting->datagram, waiting->bytes);
            release(lanes, lane, waiting);
        }
    }
    array_each (datagram, batch->datagrams) {
        struct lane *lane = lane_of(lanes, &datagram->sender);
        const uint8_t *bytes = batch->bytes.items + datagram->offset;
        if (has_had_turn(lane))
            dropped += enqueue(lanes, lane, datagram, bytes);
        else
            obey(lanes, lane, datagram, bytes);
    }
    lanes->queued.count = 0;
    g_hash_table_foreach_remove(lanes->by_sender, end_round, lanes);
    return dropped;
}

bool lanes_are_empty(const struct lanes *lanes)
{
    return !lanes->queued.count;
}
