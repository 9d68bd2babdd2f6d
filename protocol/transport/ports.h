/* A server's UDP sockets: those that it listens on, and those from which it writes links. */
#ifndef CAVEA_PROTOCOL_TRANSPORT_PORTS_H
#define CAVEA_PROTOCOL_TRANSPORT_PORTS_H

#include "protocol/transport/connections.h"
#include "protocol/transport/inbox.h"

struct outlet {
    int socket;
    struct endpoint peer;
};

/* Starts zeroed but for the first two, which it borrows, and which watch each socket it opens. */
struct ports {
    struct inbox *inbox;
    struct connections *connections;
    struct endpoint own;
    ARRAY(int) listening;
    ARRAY(struct outlet) outlets;
};

/* By UDP, and by TCP too if it can. */
bool ports_listen(struct ports *ports, const char *host, int port, struct error *error);

/* See server_outlet. */
int ports_add_outlet(struct ports *ports, const struct endpoint *peer, struct error *error);

bool ports_listen_on(const struct ports *ports, int socket);
bool ports_write_to(const struct ports *ports, const struct endpoint *peer);

/* Once the inbox has stopped. */
void ports_close(struct ports *ports);

#endif
