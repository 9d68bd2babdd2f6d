#include "renderer/device/recording.h"

#include <pthread.h>
#include <stdatomic.h>

#include "common/array.h"
#include "common/clock.h"
#include "common/file_name.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/ring.h"
#include "renderer/device/wav_writer.h"

#define WRITE_INTERVAL_S 0.05

/* In the ring each packet is its counts of frames and channels, and then its samples. */
enum { PACKET_HEAD = 2, PACKET_SAMPLES = 16384 };
enum { RING_S = 4, FEWEST_RING_CHANNELS = 16 };

struct recording {
    struct wav_writer *writer; /* NULL after an error */
    struct ring *ring;
    float *packet; /* the audio thread's */
    ARRAY(float) taken, piece;
    int channels, most_channels_seen;
    pthread_t thread;
    atomic_bool is_ending, has_failed;
    atomic_size_t lost_frames;
    _Atomic uint32_t mask;
    bool has_gaps;
};

/* Whole packets, as the ring is written by whole packets. */
static void empty_ring(void *context)
{
    struct recording *recording = context;
    for (size_t count = 1; count; recording->taken.count += count) {
        array_reserve(recording->taken, recording->taken.count + PACKET_SAMPLES);
        count = ring_read(recording->ring, recording->taken.items + recording->taken.count,
                          PACKET_SAMPLES);
    }
}

static void write_piece(struct recording *recording)
{
    struct error error;
    if (recording->writer)
        wav_writer_set_mask(recording->writer, recording->mask);
    if (recording->writer && recording->piece.count &&
        !wav_writer_write(recording->writer, recording->piece.items,
                          recording->piece.count / recording->channels, &error)) {
        log_note("%s; the recording ends here, and the sound goes on", error.text);
        wav_writer_abandon(g_steal_pointer(&recording->writer));
        recording->has_failed = true;
    }
    recording->piece.count = 0;
}

static void widen(struct recording *recording, int channels)
{
    struct error error;
    write_piece(recording);
    recording->most_channels_seen = channels;
    if (!recording->writer)
        return;
    if (wav_writer_widen(recording->writer, channels, empty_ring, recording, &error))
        recording->channels = channels;
    else
        log_note("%s; the new listener is not recorded. Give --listeners", error.text);
}

static void drain(struct recording *recording)
{
    empty_ring(recording);
    for (size_t at = 0; at < recording->taken.count;) {
        int frames = (int)recording->taken.items[at],
            channels = (int)recording->taken.items[at + 1];
        if (channels > recording->most_channels_seen)
            widen(recording, channels);
        at += PACKET_HEAD;
        for (int n = 0; n < frames; n++, at += channels)
            array_append(recording->piece, recording->taken.items + at,
                         (size_t)recording->channels);
    }
    recording->taken.count = 0;
    write_piece(recording);
    size_t lost = atomic_exchange(&recording->lost_frames, 0);
    if (lost) {
        log_bounded("the disk is too slow: the recording lacks %zu frames", lost);
        recording->has_gaps = true;
    }
}

static void *keep_writing(void *context)
{
    struct recording *recording = context;
    while (!atomic_load(&recording->is_ending)) {
        clock_sleep_until(clock_now_s() + WRITE_INTERVAL_S);
        drain(recording);
    }
    drain(recording);
    return NULL;
}

static struct recording *begin(struct wav_writer *writer, int rate_hz, int channels)
{
    struct recording *recording = g_new0(struct recording, 1);
    recording->writer = writer;
    recording->has_failed = !writer;
    recording->ring = ring_create((size_t)RING_S * rate_hz * MAX(channels, FEWEST_RING_CHANNELS));
    recording->packet = memory_resident(sizeof(float) * (PACKET_HEAD + PACKET_SAMPLES));
    recording->channels = recording->most_channels_seen = channels;
    if (pthread_create(&recording->thread, NULL, keep_writing, recording) != 0)
        g_error("cannot start a thread");
    return recording;
}

struct recording *recording_start(const char *path, int rate_hz, int channels, struct error *error)
{
    struct wav_writer *writer = wav_writer_create(path, WAV_RECORDING, rate_hz, channels, error);
    return writer ? begin(writer, rate_hz, channels) : NULL;
}

struct recording *recording_start_unattended(const char *path, int rate_hz, int channels)
{
    struct error error;
    g_autofree char *unused = file_name_unused(path);
    struct recording *recording = recording_start(unused, rate_hz, channels, &error);
    if (!recording)
        log_note("%s; nothing is recorded, and the sound goes on", error.text);
    else if (!g_str_equal(unused, path))
        log_note("the recording goes on in '%s'", unused);
    return recording ? recording : begin(NULL, rate_hz, channels);
}

void recording_add(struct recording *recording, const float *samples, size_t frames, int channels)
{
    float *packet = recording->packet;
    for (size_t done = 0, count; done < frames; done += count) {
        count = MIN(frames - done, (size_t)(PACKET_SAMPLES / channels));
        packet[0] = (float)count;
        packet[1] = (float)channels;
        memcpy(packet + PACKET_HEAD, samples + done * channels, sizeof(float) * count * channels);
        if (!ring_write(recording->ring, packet, PACKET_HEAD + count * channels))
            atomic_fetch_add_explicit(&recording->lost_frames, count, memory_order_relaxed);
    }
}

void recording_set_mask(struct recording *recording, uint32_t mask)
{
    recording->mask = mask;
}

bool recording_has_failed(const struct recording *recording)
{
    return recording->has_failed;
}

bool recording_finish(struct recording *recording)
{
    atomic_store(&recording->is_ending, true);
    pthread_join(recording->thread, NULL);
    bool is_whole = recording->writer && !recording->has_gaps;
    struct error error;
    if (recording->writer && !wav_writer_finish(recording->writer, &error)) {
        log_note("%s", error.text);
        is_whole = false;
    }
    ring_destroy(recording->ring);
    memory_release(recording->packet);
    array_free(recording->taken);
    array_free(recording->piece);
    g_free(recording);
    return is_whole;
}
