/* The front of a daemon: ports, bundles, time tags, links, /status and the count of refusals.
 * Each port takes UDP and TCP. One thread calls it, but for server_wake. */
#ifndef CAVEA_PROTOCOL_TRANSPORT_SERVER_H
#define CAVEA_PROTOCOL_TRANSPORT_SERVER_H

#include <jansson.h>

#include "protocol/transport/inbox.h"
#include "protocol/transport/link.h"
#include "protocol/transport/schedule.h"
#include "protocol/vocabulary.h"

enum translation { NOT_FOREIGN, FOREIGN_OBEYED, FOREIGN_REFUSED };

struct server_config {
    const char *bind;
    int ports[INBOX_MOST_SOCKETS]; /* the unused are 0 */
    enum audience audience;

    void *context;
    bool (*obey)(void *context, const struct message *message, const struct sender *sender,
                 struct error *error);
    json_t *(*status)(void *context);
    /* Copies of the names of the present sources, or listeners, for address patterns. */
    GPtrArray *(*names)(void *context, enum subject subject);
    /* Optional: brackets the messages of one packet, which should take effect together. */
    void (*hold)(void *context, bool held);
    /* Optional: a link's writer has begun again, and what it said on this stream is void. */
    void (*forget)(void *context, int64_t stream, int64_t successor);
    /* Optional: sees each element of a packet first, whatever its time tag, and takes those in a
     * foreign dialect. */
    enum translation (*translate)(void *context, const uint8_t *bytes, size_t size,
                                  const struct sender *sender, struct error *error);
    /* Optional: takes the answers to links that the daemon writes. */
    void (*answered)(void *context, const struct link_answer *answer);
    /* Optional: learns of a message that was too malformed to be obeyed. */
    void (*malformed)(void *context, const char *address, const struct sender *sender,
                      const struct error *cause);

    char **allow; /* the words of --allow, NULL-ended; NULL for everyone */
};

struct server;

struct server *server_create(const struct server_config *config, struct error *error);
void server_destroy(struct server *server);

/* Waits until the steady time `until_s` at most, and obeys what has come. */
void server_serve(struct server *server, double until_s);

void server_wake(struct server *server);

/* Counts and logs a message that was refused after `obey` had returned. */
void server_refuse(struct server *server, const struct endpoint *sender, const struct error *cause);

/* Answers a sender at its own address, or on its connection. */
void server_reply(struct server *server, const struct sender *to, const osc_packet *packet);

/* A UDP socket from which to write a link to this peer, or -1. It is the first port's where that
 * can reach the peer, and else one that takes nothing but the peer's answers. The server owns it.
 * Those answers are taken whatever --allow says. */
int server_outlet(struct server *server, const struct endpoint *peer, struct error *error);

/* The first port's. */
int server_socket(const struct server *server);

#endif
