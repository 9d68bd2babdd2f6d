/* Shares a daemon's time among the senders of datagrams. They are obeyed in order of arrival, until
 * one sender has used up its turn. Its further ones wait in a lane of its own, which gets one turn
 * a round, so a flood delays only its sender. One thread calls it. */
#ifndef CAVEA_PROTOCOL_TRANSPORT_LANES_H
#define CAVEA_PROTOCOL_TRANSPORT_LANES_H

#include "protocol/transport/inbox.h"

struct lanes_config {
    void *context;
    void (*take)(void *context, const struct datagram *datagram, const uint8_t *bytes);
    double (*now_s)(void);
    size_t most_bytes; /* in all lanes; past it, the longest loses its latest */
};

struct lanes;

struct lanes *lanes_create(const struct lanes_config *config);
void lanes_destroy(struct lanes *lanes);

/* One round. Returns how many datagrams it dropped. */
size_t lanes_serve(struct lanes *lanes, const struct datagram_batch *batch);

bool lanes_are_empty(const struct lanes *lanes);

#endif
