#include "protocol/transport/ports.h"

#include <unistd.h>

#include "common/log.h"

bool ports_listen(struct ports *ports, const char *host, int port, struct error *error)
{
    int socket =
        endpoint_resolve(host, port, &ports->own, error) ? udp_listen(&ports->own, error) : -1;
    if (socket < 0)
        return false;
    array_push(ports->listening, socket);
    inbox_drain(ports->inbox, socket);
    if (!connections_listen(ports->connections, &ports->own, socket, error))
        log_note("warning: %s; that port takes UDP alone", error->text);
    return true;
}

int ports_add_outlet(struct ports *ports, const struct endpoint *peer, struct error *error)
{
    int socket = ports->listening.items[0];
    if (!endpoint_reaches(&ports->own, peer)) {
        socket = udp_connect(peer, error);
        if (socket < 0)
            return -1;
        inbox_drain(ports->inbox, socket);
    }
    array_push(ports->outlets, (struct outlet){socket, *peer});
    return socket;
}

bool ports_listen_on(const struct ports *ports, int socket)
{
    array_each (listening, ports->listening) {
        if (*listening == socket)
            return true;
    }
    return false;
}

bool ports_write_to(const struct ports *ports, const struct endpoint *peer)
{
    array_each (outlet, ports->outlets) {
        if (endpoint_equal(&outlet->peer, peer))
            return true;
    }
    return false;
}

void ports_close(struct ports *ports)
{
    array_each (outlet, ports->outlets) {
        if (!ports_listen_on(ports, outlet->socket))
            close(outlet->socket);
    }
    array_each (socket, ports->listening)
        close(*socket);
    array_free(ports->outlets);
    array_free(ports->listening);
}
