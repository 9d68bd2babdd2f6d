#include <stdio.h>

#include "common/options.h"
#include "common/shared.h"
#include "modeler/directivity/directivity.h"
#include "modeler/directivity/sofa.h"
#include "protocol/json.h"
#include "tools/cavea/commands.h"

enum { STEP_DEG = 5, AROUND = 360 / STEP_DEG, LISTED_STEP_DEG = 30 };

#define QUIETEST_AMPLITUDE 1e-4

static const struct usage usage = {
    "PRESET|FILE.sofa",
    1,
    1,
    "Prints a directivity as cavea takes it: levels round the horizon, or as JSON the amplitudes\n"
    "in all directions, in the order of /source/NAME/balloon.",
    "  cavea balloon talker\n"
    "  cavea balloon trumpet.sofa --json",
};

static void amplitude_at(const struct directivity *directivity, int azimuth_deg, int elevation_deg,
                         double amplitude[BANDS])
{
    quat turn = quat_from_ypr_deg((vec3){azimuth_deg, elevation_deg, 0});
    directivity_amplitude(directivity, QUAT_IDENTITY, quat_rotate(turn, (vec3){0, 1, 0}),
                          amplitude);
}

static void print_json(const struct directivity *directivity)
{
    json_t *amplitudes = json_array();
    for (int k = 0; k < BALLOON_DIRECTIONS; k++) {
        double amplitude[BANDS];
        amplitude_at(directivity, k % AROUND * STEP_DEG, k / AROUND * STEP_DEG - 90, amplitude);
        json_array_append_new(amplitudes, json_numbers(amplitude, BANDS));
    }
    command_print_json(json_pack("{so so}", "bands_hz", json_numbers(band_nominal_hz, BANDS),
                                 "amplitudes", amplitudes),
                       6);
}

static void print_text(const struct directivity *directivity)
{
    puts("degrees left    dB at 125    250    500     1k     2k     4k     8k");
    for (int azimuth_deg = 0; azimuth_deg < 360; azimuth_deg += LISTED_STEP_DEG) {
        double amplitude[BANDS];
        amplitude_at(directivity, azimuth_deg, 0, amplitude);
        printf("%12d      ", azimuth_deg);
        for (int band = BAND_125_HZ; band < BANDS - 1; band++)
            printf("%7.1f", 20 * log10(fmax(amplitude[band], QUIETEST_AMPLITUDE)));
        putchar('\n');
    }
}

int command_balloon(int argc, char **argv)
{
    gboolean as_json = false;
    const GOptionEntry entries[] = {
        OPTION("json", 0, NONE, &as_json, NULL, "Print JSON"),
        {0},
    };
    options_parse(&usage, (const GOptionEntry *[]){entries, NULL}, &argc, &argv);
    struct message message = {MSG_SOURCE_DIRECTIVITY, .text = argv[1]};
    struct directivity directivity = {0};
    struct error error;
    bool is_file = message_names_file(&message);
    if (is_file)
        directivity.balloon = sofa_read_balloon(argv[1], &error);
    else
        directivity_apply(&directivity, &message);
    bool done = !is_file || directivity.balloon;
    if (done)
        (as_json ? print_json : print_text)(&directivity);
    shared_drop(directivity.balloon);
    return command_finish(done, &error);
}
