#include "protocol/dialects/tracker_packet.h"

#include "protocol/range.h"
#include "protocol/vocabulary.h"

bool tracker_packet_numbers(const struct tracker_packet *packet, double *numbers, size_t count,
                            double most)
{
    bool read = osc_decode_numbers(packet->bytes, packet->size, numbers, count) ||
                FAIL(packet->error, "takes %zu number%s", count, count == 1 ? "" : "s");
    read = read && range_check(numbers, count, -most, most, packet->error);
    return read || FAIL_WITHIN(packet->error, "%.60s: ", packet->address);
}

bool tracker_packet_angles(const struct tracker_packet *packet, vec3 *angles_deg)
{
    double numbers[3];
    if (!tracker_packet_numbers(packet, numbers, 3, vocabulary[MSG_TRACKER_YPR].high))
        return false;
    *angles_deg = vec3_from(numbers);
    return true;
}

bool tracker_packet_quaternion(const struct tracker_packet *packet, quat *parts)
{
    double n[4];
    struct message ours = {MSG_TRACKER_QUATERNION, .numbers = n, .count = 4};
    if (!tracker_packet_numbers(packet, n, 4, vocabulary[ours.kind].high))
        return false;
    if (!message_check(&ours, packet->error))
        return FAIL_WITHIN(packet->error, "%.60s: ", packet->address);
    *parts = (quat){n[0], n[1], n[2], n[3]};
    return true;
}

quat tracker_from_ambisonic_axes(quat rotation)
{
    return quat_unit((quat){rotation.w, -rotation.y, rotation.x, rotation.z});
}
