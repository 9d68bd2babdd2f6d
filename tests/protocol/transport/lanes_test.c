#include "protocol/transport/lanes.h"

#include "tests/support/check.h"

enum { FLOODER = 1, CLIENT = 2, PORTS = 1000 };

static double now_s;

static double read_clock_s(void)
{
    return now_s;
}

struct witness {
    double cost_s;
    uint32_t next[PORTS];
    ARRAY(int) order;
};

static void take(void *context, const struct datagram *datagram, const uint8_t *bytes)
{
    struct witness *witness = context;
    int port = datagram->sender.address.v4.sin_port;
    uint32_t number;
    memcpy(&number, bytes, sizeof number);
    assert_true(number >= witness->next[port]);
    witness->next[port] = number + 1;
    array_push(witness->order, port);
    now_s += witness->cost_s;
}

/* Each datagram holds a number that rises. */
static void add(struct datagram_batch *batch, int port, size_t count)
{
    static uint32_t number;
    for (size_t k = 0; k < count; k++, number++) {
        array_push(batch->datagrams, (struct datagram){.sender.address.v4 = {AF_INET, port},
                                                       .offset = batch->bytes.count,
                                                       .size = sizeof number});
        array_append(batch->bytes, (const uint8_t *)&number, sizeof number);
    }
}

static size_t serve(struct lanes *lanes, struct datagram_batch *batch)
{
    size_t dropped = lanes_serve(lanes, batch);
    array_free(batch->datagrams);
    array_free(batch->bytes);
    return dropped;
}

TEST(a_flood_delays_only_its_sender_and_stays_in_order)
{
    struct witness witness = {1e-5};
    struct lanes *lanes =
        lanes_create(&(struct lanes_config){&witness, take, read_clock_s, 1 << 24});
    struct datagram_batch batch = {0};
    for (int round = 0; round < 5; round++) {
        double began_s = now_s;
        add(&batch, FLOODER, 10000);
        add(&batch, CLIENT, 1);
        assert_int_equal(serve(lanes, &batch), 0);
        assert_int_equal(witness.order.items[witness.order.count - 1], CLIENT);
        assert_below(now_s - began_s, 0.004);
    }
    while (!lanes_are_empty(lanes))
        serve(lanes, &batch);
    assert_int_equal(witness.order.count, 5 * 10001);
    lanes_destroy(lanes);
    array_free(witness.order);
}

TEST(light_senders_keep_their_order_of_arrival_on_a_slow_machine)
{
    struct witness witness = {0.01};
    struct lanes *lanes =
        lanes_create(&(struct lanes_config){&witness, take, read_clock_s, 1 << 24});
    struct datagram_batch batch = {0};
    for (int k = 0; k < 10 * PORTS; k++)
        add(&batch, k * 7 % PORTS, 1);
    serve(lanes, &batch);
    assert_int_equal(witness.order.count, 10 * PORTS);
    for (int k = 0; k < 10 * PORTS; k++)
        assert_int_equal(witness.order.items[k], k * 7 % PORTS);
    lanes_destroy(lanes);
    array_free(witness.order);
}

TEST(when_room_runs_out_the_flooder_loses_and_not_a_burst)
{
    struct witness witness = {1e-3};
    struct lanes *lanes =
        lanes_create(&(struct lanes_config){&witness, take, read_clock_s, 1 << 18});
    struct datagram_batch batch = {0};
    add(&batch, FLOODER, 10000);
    size_t dropped = serve(lanes, &batch), of_client = 0;
    add(&batch, CLIENT, 500);
    do
        dropped += serve(lanes, &batch);
    while (!lanes_are_empty(lanes));
    array_each (port, witness.order)
        of_client += *port == CLIENT;
    assert_int_equal(of_client, 500);
    assert_true(dropped > 0 && dropped + witness.order.count == 10500);
    lanes_destroy(lanes);
    array_free(witness.order);
}

RUN_TESTS(cmocka_unit_test(a_flood_delays_only_its_sender_and_stays_in_order),
          cmocka_unit_test(light_senders_keep_their_order_of_arrival_on_a_slow_machine),
          cmocka_unit_test(when_room_runs_out_the_flooder_loses_and_not_a_burst))
