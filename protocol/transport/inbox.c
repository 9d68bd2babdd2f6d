#include "protocol/transport/inbox.h"

#include <pthread.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/realtime.h"
#include "common/stop.h"

enum { AT_ONCE = 32 };

/* What an event carries, if not a socket to drain. */
enum { QUIT = -1, WAKE = -2 };

struct inbox {
    pthread_t thread;
    int events, quit;
    uint8_t (*landing)[UDP_LARGEST_BYTES];

    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool woken;
    struct datagram_batch filling;

    struct datagram_batch taken;
};

static void keep(struct datagram_batch *batch, struct datagram datagram, const uint8_t *bytes)
{
    size_t held = batch->bytes.count + batch->datagrams.count * sizeof datagram;
    if (held + datagram.size > INBOX_MOST_BYTES) {
        batch->dropped++;
        return;
    }
    datagram.offset = batch->bytes.count;
    array_push(batch->datagrams, datagram);
    /* Whole words, so that every datagram starts aligned. */
    array_append(batch->bytes, bytes, (datagram.size + 3) & ~(size_t)3);
}

static void receive(struct inbox *inbox, int socket)
{
    struct mmsghdr headers[AT_ONCE];
    struct iovec spans[AT_ONCE];
    struct endpoint senders[AT_ONCE];
    struct udp_control controls[AT_ONCE];
    for (int k = 0; k < AT_ONCE; k++) {
        spans[k] = (struct iovec){inbox->landing[k], UDP_LARGEST_BYTES};
        headers[k].msg_hdr = (struct msghdr){.msg_name = &senders[k].address,
                                             .msg_namelen = sizeof senders[k].address,
                                             .msg_iov = &spans[k],
                                             .msg_iovlen = 1,
                                             .msg_control = &controls[k],
                                             .msg_controllen = sizeof controls[k]};
    }
    int count = recvmmsg(socket, headers, AT_ONCE, MSG_DONTWAIT, NULL);
    pthread_mutex_lock(&inbox->lock);
    for (int k = 0; k < count; k++) {
        senders[k].size = headers[k].msg_hdr.msg_namelen;
        endpoint_unmap(&senders[k]);
        keep(&inbox->filling,
             (struct datagram){socket, senders[k], udp_addressed(&headers[k].msg_hdr),
                               .size = headers[k].msg_len},
             inbox->landing[k]);
    }
    pthread_mutex_unlock(&inbox->lock);
}

static void *drain(void *argument)
{
    struct inbox *inbox = argument;
    realtime_take_role(REALTIME_INTAKE);
    for (;;) {
        struct epoll_event ready[AT_ONCE];
        int count = epoll_wait(inbox->events, ready, AT_ONCE, -1);
        for (int k = 0; k < count; k++) {
            if (ready[k].data.fd == QUIT)
                return NULL;
            if (ready[k].data.fd != WAKE)
                receive(inbox, ready[k].data.fd);
        }
        inbox_wake(inbox);
    }
}

void inbox_drain(struct inbox *inbox, int socket)
{
    epoll_ctl(inbox->events, EPOLL_CTL_ADD, socket, &(struct epoll_event){EPOLLIN, {.fd = socket}});
}

void inbox_watch_once(struct inbox *inbox, int descriptor)
{
    struct epoll_event event = {EPOLLIN | EPOLLONESHOT, {.fd = WAKE}};
    if (epoll_ctl(inbox->events, EPOLL_CTL_MOD, descriptor, &event) != 0)
        epoll_ctl(inbox->events, EPOLL_CTL_ADD, descriptor, &event);
}

struct inbox *inbox_create(void)
{
    struct inbox *inbox = g_new0(struct inbox, 1);
    inbox->landing = g_malloc0_n(AT_ONCE, sizeof *inbox->landing);
    inbox->events = epoll_create1(EPOLL_CLOEXEC);
    inbox->quit = eventfd(0, EFD_CLOEXEC);
    epoll_ctl(inbox->events, EPOLL_CTL_ADD, inbox->quit,
              &(struct epoll_event){EPOLLIN, {.fd = QUIT}});
    inbox_watch_once(inbox, stop_descriptor());
    pthread_mutex_init(&inbox->lock, NULL);
    pthread_condattr_t steady;
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(&inbox->changed, &steady);
    pthread_condattr_destroy(&steady);
    if (pthread_create(&inbox->thread, NULL, drain, inbox) != 0)
        g_error("cannot start a thread");
    return inbox;
}

void inbox_destroy(struct inbox *inbox)
{
    if (!inbox)
        return;
    eventfd_write(inbox->quit, 1);
    pthread_join(inbox->thread, NULL);
    close(inbox->quit);
    close(inbox->events);
    pthread_cond_destroy(&inbox->changed);
    pthread_mutex_destroy(&inbox->lock);
    array_free(inbox->filling.datagrams);
    array_free(inbox->filling.bytes);
    array_free(inbox->taken.datagrams);
    array_free(inbox->taken.bytes);
    g_free(inbox->landing);
    g_free(inbox);
}

const struct datagram_batch *inbox_wait(struct inbox *inbox, double until_s)
{
    struct timespec until = clock_timespec(until_s);
    struct datagram_batch emptied = inbox->taken;
    emptied.datagrams.count = emptied.bytes.count = emptied.dropped = 0;
    pthread_mutex_lock(&inbox->lock);
    while (!inbox->woken && pthread_cond_timedwait(&inbox->changed, &inbox->lock, &until) == 0)
        continue;
    inbox->woken = false;
    inbox->taken = inbox->filling;
    inbox->filling = emptied;
    pthread_mutex_unlock(&inbox->lock);
    return &inbox->taken;
}

void inbox_wake(struct inbox *inbox)
{
    pthread_mutex_lock(&inbox->lock);
    inbox->woken = true;
    pthread_mutex_unlock(&inbox->lock);
    pthread_cond_signal(&inbox->changed);
}
