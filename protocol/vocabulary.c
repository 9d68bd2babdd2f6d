#include "protocol/vocabulary.h"

#include "common/limits.h"
#include "protocol/echo.h"
#include "protocol/pair.h"
#include "protocol/pose.h"
#include "protocol/speaker_layout.h"

#define LARGEST_EXACT_INTEGER 0x1p53

#define NUMBERS(n, lowest, highest)                                                                \
    .takes = TAKES_NUMBERS, .count = (n), .low = (lowest), .high = (highest)
#define INTEGERS(n, lowest, highest) NUMBERS(n, lowest, highest), .integers = (n)
#define COORDINATES(n) NUMBERS(n, -LIMIT_COORDINATE_M, LIMIT_COORDINATE_M)
#define BY_BAND(highest) .takes = TAKES_BANDS, .high = (highest)

#define POSITION .pose = POSE_POSITION, COORDINATES(3)
#define YPR .pose = POSE_YPR, NUMBERS(3, -1e7, 1e7)
#define QUATERNION .pose = POSE_QUATERNION, NUMBERS(4, -1e3, 1e3), .check = pose_check_quaternion
#define MATRIX COORDINATES(16), .check = pose_check_matrix
#define PATH                                                                                       \
    NUMBERS(PATH_NUMBERS, -LARGEST_EXACT_INTEGER, LARGEST_EXACT_INTEGER),                          \
        .integers = 2, .check = pair_check_path, .single_precision = true

#define ROOM FOR_MODELER, SUBJECT_ROOM

static bool check_balloon(const struct message *message, struct error *error)
{
    size_t directions = message->count / BANDS;
    if (message->count % BANDS != 1 ||
        message->numbers[0] + (double)directions > BALLOON_DIRECTIONS)
        return FAIL(error,
                    "takes a first direction and ten amplitudes for each, within %d directions",
                    BALLOON_DIRECTIONS);
    for (size_t k = 1; k < message->count; k++) {
        if (message->numbers[k] > BALLOON_MOST_AMPLITUDE)
            return FAIL(error, "the amplitude %g is over %d", message->numbers[k],
                        BALLOON_MOST_AMPLITUDE);
    }
    return true;
}

/* clang-format off */
const struct message_spec vocabulary[MESSAGE_KINDS] = {
    [MSG_PATH_UPDATE] = {"/pair/SOURCE/LISTENER/upd", "ID ORDER FIRST LAST LENGTH GAINS",
        "a known path has changed", FOR_RENDERER, PATH},
    [MSG_PATH_IN] = {"/pair/SOURCE/LISTENER/in", "ID ORDER FIRST LAST LENGTH GAINS",
        "a new path", FOR_RENDERER, PATH},
    [MSG_PATH_OUT] = {"/pair/SOURCE/LISTENER/out", "ID",
        "a path is gone", FOR_RENDERER, INTEGERS(1, 0, LARGEST_EXACT_INTEGER)},
    [MSG_TAIL_DECAY] = {"/pair/SOURCE/LISTENER/rt60", "ONSET TIMES",
        "the tail starts after ONSET metres, and decays in these ten times in seconds",
        FOR_RENDERER, NUMBERS(1 + BANDS, 0, 1e9), .check = pair_check_decay,
        .single_precision = true},
    [MSG_TAIL_STAGE] = {"/pair/SOURCE/LISTENER/tail", "STAGE ENERGIES",
        "the ten energies of one stage of the tail", FOR_RENDERER, NUMBERS(1 + BANDS, 0, TAIL_MOST_ENERGY),
        .integers = 1, .check = pair_check_stage, .single_precision = true},
    [MSG_TAIL_SLOPE] = {"/pair/SOURCE/LISTENER/slope", "INDEX TIMES SHARES MOMENTS",
        "one of up to four slopes that the last stage is split into; shares of 0 remove it",
        FOR_RENDERER, NUMBERS(SLOPE_NUMBERS, -1, LIMIT_DECAY_S), .integers = 1,
        .check = pair_check_slope, .single_precision = true},
    [MSG_ECHO_DIRECTION] = {"/pair/SOURCE/LISTENER/direction", "SEGMENT MOMENTS",
        "where one segment of the tail comes from: nine moments of ten bands each", FOR_RENDERER,
        NUMBERS(1 + ECHO_MOMENTS * BANDS, -TAIL_MOST_ENERGY, TAIL_MOST_ENERGY), .integers = 1,
        .check = echo_check_direction, .single_precision = true},
    [MSG_ECHO_ENERGIES] = {"/pair/SOURCE/LISTENER/echogram", "BIN ENERGIES...",
        "the tail's energy from this bin on, ten bands a bin", FOR_RENDERER,
        NUMBERS(1 + BANDS, 0, TAIL_MOST_ENERGY), .group = 1, .integers = 1,
        .check = echo_check_energies, .single_precision = true},
    [MSG_ECHO_BINS] = {"/pair/SOURCE/LISTENER/bins", "N",
        "how many bins of the echogram to play by convolution; 0 for the delay network",
        FOR_RENDERER, INTEGERS(1, 0, ECHO_BINS)},
    [MSG_PAIR_DONE] = {"/pair/SOURCE/LISTENER/done", "",
        "the changes since the last `done` take effect together", FOR_RENDERER},
    [MSG_LISTENER_BODY] = {"/listener/NAME/body", "W X Y Z",
        "the scene's orientation of a listener; a head tracker's turn adds to it",
        FOR_RENDERER, SUBJECT_LISTENER, QUATERNION},
    [MSG_LINK_DATA] = {"/link/data", "STREAM NUMBER",
        "opens a numbered bundle, which is obeyed once and in order", FOR_BOTH,
        INTEGERS(2, 0, LARGEST_EXACT_INTEGER)},
    [MSG_LINK_ACK] = {"/link/ack", "STREAM READER NEXT HELD",
        "answers numbered bundles", FOR_MODELER, INTEGERS(4, 0, LARGEST_EXACT_INTEGER)},
    [MSG_SERIAL] = {"/serial", "MODELER NUMBER",
        "numbers the next message, which is skipped if it was obeyed on an earlier link",
        FOR_RENDERER, INTEGERS(2, 1, LARGEST_EXACT_INTEGER)},

    [MSG_ROOM_FILE] = {"/room/NAME/file", "PATH",
        "a mesh file; with no room, the scene is a free field", ROOM, .takes = TAKES_FILE},
    [MSG_ROOM_SCALE] = {"/room/NAME/scale", "F",
        "metres per unit of the mesh, whatever its file declares", ROOM, NUMBERS(1, 1e-9, 1e6)},
    [MSG_ROOM_UP] = {"/room/NAME/up", "y|z",
        "the mesh's up axis, whatever its file declares", ROOM, .takes = TAKES_WORD,
        .words = "y|z"},
    [MSG_ROOM_MATRIX] = {"/room/NAME/transform/matrix", "M...",
        "places the room: 16 numbers, object to world, row by row", ROOM, MATRIX},
    [MSG_ROOM_DEFINE_START] = {"/room/NAME/definestart", "",
        "begins a new mesh; the old one stays until `defineover`", ROOM},
    [MSG_ROOM_FACE] = {"/room/NAME/face", "ID",
        "announces a face; ids run from 1 without a gap", ROOM, INTEGERS(1, 1, LIMIT_TRIANGLES)},
    [MSG_ROOM_FACE_MATERIAL] = {"/room/NAME/face/ID/material", "NAME",
        "the face's material", ROOM, .takes = TAKES_NAME},
    [MSG_ROOM_FACE_TRIANGLES] = {"/room/NAME/face/ID/triangles/xyz", "X Y Z...",
        "the face's triangles, nine numbers each", ROOM, COORDINATES(9), .group = 9},
    [MSG_ROOM_DEFINE_OVER] = {"/room/NAME/defineover", "",
        "the new mesh replaces the old, unless a face is missing", ROOM},
    [MSG_ROOM_SPAWN] = {"/room/NAME/spawn", "", "creates an empty room", ROOM},
    [MSG_ROOM_DESTROY] = {"/room/NAME/destroy", "", "removes the room", ROOM},

    [MSG_MATERIALS_FILE] = {"/materials/file", "PATH",
        "a table of materials, or one of EVERTims' libraries", FOR_MODELER, .takes = TAKES_FILE},
    [MSG_MATERIAL_ABSORPTION] = {"/material/NAME/absorption", "F...",
        "the share of incident energy that is not reflected, by band", FOR_MODELER, BY_BAND(1)},
    [MSG_MATERIAL_SCATTERING] = {"/material/NAME/scattering", "F...",
        "the share of reflected energy that is not specular, by band", FOR_MODELER, BY_BAND(1)},
    [MSG_MATERIAL_TRANSMISSION] = {"/material/NAME/transmission", "F...",
        "the share that passes through, at most the absorption, by band",
        FOR_MODELER, BY_BAND(1)},
    [MSG_MATERIAL_FREQUENCIES] = {"/material/NAME/frequencies", "HZ...",
        "the rising frequencies of the material's later lists of this length", FOR_MODELER,
        BY_BAND(100000), .low = 1},
    [MSG_MATERIAL_NAME] = {"/material/name", "NAME",
        "creates a material with the default values", FOR_MODELER, .takes = TAKES_NAME},

    [MSG_SOURCE_POSITION] = {"/source/NAME/position", "X Y Z",
        "where the source is, in metres", FOR_MODELER, SUBJECT_SOURCE, POSITION},
    [MSG_SOURCE_YPR] = {"/source/NAME/ypr", "YAW PITCH ROLL",
        "its orientation in degrees", FOR_MODELER, SUBJECT_SOURCE, YPR},
    [MSG_SOURCE_QUATERNION] = {"/source/NAME/quaternion", "W X Y Z",
        "its orientation, object to world", FOR_MODELER, SUBJECT_SOURCE, QUATERNION},
    [MSG_SOURCE_MATRIX] = {"/source/NAME/transform/matrix", "M...",
        "both at once: 16 numbers, object to world, row by row", FOR_MODELER, SUBJECT_SOURCE,
        POSE_MATRIX, MATRIX},
    [MSG_SOURCE_AUDIO] = {"/source/NAME/audio", "PATH",
        "plays a sound file, mixed to mono; it loops when live", FOR_BOTH, SUBJECT_SOURCE,
        .takes = TAKES_FILE},
    [MSG_SOURCE_INPUT] = {"/source/NAME/input", "CHANNEL",
        "plays a live input; the first channel is 1", FOR_BOTH, SUBJECT_SOURCE,
        INTEGERS(1, 1, LIMIT_INPUT_CHANNELS)},
    [MSG_SOURCE_GAIN] = {"/source/NAME/gain", "DB",
        "its level; at 0 dB the sound has its file's level at 1 m", FOR_BOTH, SUBJECT_SOURCE,
        NUMBERS(1, -200, 60)},
    [MSG_SOURCE_MUTE] = {"/source/NAME/mute", "0|1",
        "silences it, while its sound runs on", FOR_BOTH, SUBJECT_SOURCE, INTEGERS(1, 0, 1)},
    [MSG_SOURCE_PLAY] = {"/source/NAME/play", "",
        "goes on from where it was paused", FOR_BOTH, SUBJECT_SOURCE},
    [MSG_SOURCE_PAUSE] = {"/source/NAME/pause", "",
        "holds its sound where it is; the room rings on", FOR_BOTH, SUBJECT_SOURCE},
    [MSG_SOURCE_SEEK] = {"/source/NAME/seek", "SECONDS",
        "goes to this time in its sound file", FOR_BOTH, SUBJECT_SOURCE,
        NUMBERS(1, 0, LIMIT_TIMELINE_S)},
    [MSG_SOURCE_DIRECTIVITY] = {"/source/NAME/directivity", "PRESET|PATH",
        "omni, subcardioid, cardioid, supercardioid, hypercardioid, figure8, talker, loudspeaker, "
        "or a SOFA file", FOR_MODELER, SUBJECT_SOURCE, .takes = TAKES_FILE,
        .words = "omni|subcardioid|cardioid|supercardioid|hypercardioid|figure8|talker|loudspeaker"},
    [MSG_SOURCE_BALLOON] = {"/source/NAME/balloon", "FIRST AMPLITUDES...",
        "a directivity as ten amplitudes a direction, from direction FIRST; it acts once all 2,664 "
        "have come", FOR_MODELER, SUBJECT_SOURCE, NUMBERS(1 + BANDS, 0, BALLOON_DIRECTIONS),
        .group = 1, .integers = 1, .check = check_balloon, .single_precision = true},
    [MSG_SOURCE_SELECTIVITY] = {"/source/NAME/selectivity", "F...",
        "a cardioid raised to this power, by band; 0 is omni", FOR_MODELER, SUBJECT_SOURCE,
        BY_BAND(100)},
    [MSG_SOURCE_SPAWN] = {"/source/NAME/spawn", "",
        "creates a source at the origin", FOR_BOTH, SUBJECT_SOURCE},
    [MSG_SOURCE_DESTROY] = {"/source/NAME/destroy", "",
        "removes the source", FOR_BOTH, SUBJECT_SOURCE},

    [MSG_LISTENER_POSITION] = {"/listener/NAME/position", "X Y Z",
        "where the listener is, in metres", FOR_MODELER, SUBJECT_LISTENER, POSITION},
    [MSG_LISTENER_YPR] = {"/listener/NAME/ypr", "YAW PITCH ROLL",
        "its orientation in degrees; sent to the renderer, a head tracker's turn", FOR_BOTH,
        SUBJECT_LISTENER, YPR},
    [MSG_LISTENER_QUATERNION] = {"/listener/NAME/quaternion", "W X Y Z",
        "the same as a quaternion, object to world", FOR_BOTH, SUBJECT_LISTENER, QUATERNION},
    [MSG_LISTENER_MATRIX] = {"/listener/NAME/transform/matrix", "M...",
        "position and orientation: 16 numbers, object to world, row by row", FOR_MODELER,
        SUBJECT_LISTENER, POSE_MATRIX, MATRIX},
    [MSG_LISTENER_HRTF] = {"/listener/NAME/hrtf", "PATH",
        "a SimpleFreeFieldHRIR SOFA file", FOR_BOTH, SUBJECT_LISTENER, .takes = TAKES_FILE},
    [MSG_LISTENER_SPEAKERS] = {"/listener/NAME/speakers", "LAYOUT|PATH",
        "its loudspeakers for `--format speakers`: stereo, quad, 5.1, 7.1.4, or a file, which the "
        "modeler reads", FOR_BOTH, SUBJECT_LISTENER, .takes = TAKES_FILE, .words = SPEAKER_PRESETS},
    [MSG_LISTENER_LAYOUT] = {"/listener/NAME/layout", "AZIMUTH ELEVATION DISTANCE...",
        "the same as three numbers a channel; a distance of 0 is none, and -1 a silent channel",
        FOR_BOTH, SUBJECT_LISTENER, NUMBERS(SPEAKERS_FEWEST * SPEAKER_NUMBERS, -360, 360),
        .group = SPEAKER_NUMBERS, .check = speaker_layout_check},
    [MSG_LISTENER_SPAWN] = {"/listener/NAME/spawn", "",
        "creates a listener at the origin", FOR_BOTH, SUBJECT_LISTENER},
    [MSG_LISTENER_DESTROY] = {"/listener/NAME/destroy", "",
        "removes the listener", FOR_BOTH, SUBJECT_LISTENER},
    [MSG_LISTENER_RECENTRE] = {"/listener/NAME/recentre", "",
        "where its tracker points now is straight ahead", FOR_RENDERER, SUBJECT_LISTENER},
    [MSG_LISTENER_FLIP] = {"/listener/NAME/flip", "AXES",
        "reverses its tracker: `none`, or some of `yaw,pitch,roll,inverse`", FOR_RENDERER,
        SUBJECT_LISTENER, .takes = TAKES_NAME},

    [MSG_TRACKER_YPR] = {"/tracker/ypr", "YAW PITCH ROLL",
        "a head tracker's turn, for the tracked listener", FOR_RENDERER, YPR},
    [MSG_TRACKER_QUATERNION] = {"/tracker/quaternion", "W X Y Z",
        "the same as a quaternion", FOR_RENDERER, QUATERNION},
    [MSG_TRACKER_RECENTRE] = {"/tracker/recentre", "",
        "recentres the tracked listener", FOR_RENDERER},
    [MSG_TRACKER_FLIP] = {"/tracker/flip", "AXES",
        "sets the flips of all listeners, present and to come", FOR_RENDERER, .takes = TAKES_NAME},
    [MSG_TRACKER_LISTENER] = {"/tracker/listener", "NAME",
        "whom trackers turn when they name nobody; the first listener by default", FOR_RENDERER,
        .takes = TAKES_NAME},

    [MSG_DOOR_POLYGON] = {"/door/NAME/polygon", "X Y Z...",
        "an opening between two spaces; it cuts a wall that it lies in", FOR_MODELER,
        COORDINATES(9), .group = 3},
    [MSG_DOOR_OPEN] = {"/door/NAME/open", "F",
        "the open share of its area; 1 by default", FOR_MODELER, NUMBERS(1, 0, 1)},
    [MSG_DOOR_MATERIAL] = {"/door/NAME/material", "NAME",
        "the material of its shut share", FOR_MODELER, .takes = TAKES_NAME},
    [MSG_DOOR_DESTROY] = {"/door/NAME/destroy", "",
        "forgets what messages said of it", FOR_MODELER},

    [MSG_ORDER] = {"/order", "N",
        "the highest order of specular reflection; 3 by default", FOR_MODELER,
        INTEGERS(1, 0, LIMIT_ORDER)},
    [MSG_TAIL] = {"/tail", "fdn|convolution|none",
        "how late sound is made; `fdn` by default", FOR_MODELER,
        .takes = TAKES_WORD, .words = "fdn|convolution|none"},
    [MSG_DIFFRACTION] = {"/diffraction", "0|1",
        "paths round one or two edges; off at first", FOR_MODELER, INTEGERS(1, 0, 1)},
    [MSG_INCIDENCE] = {"/incidence", "0|1",
        "absorption varies with the angle of incidence; off by default", FOR_MODELER,
        INTEGERS(1, 0, 1)},
    [MSG_RAYS] = {"/rays", "N",
        "how many rays each source sends; 0, the default, is until the figures settle", FOR_MODELER,
        INTEGERS(1, 0, LIMIT_RAYS)},
    [MSG_RAY_RANGE] = {"/rays/range", "DB",
        "a ray ends when it has fallen this far in every band; 60 by default", FOR_MODELER,
        NUMBERS(1, 10, 150)},
    [MSG_RAY_BOUNCES] = {"/rays/bounces", "N",
        "a ray ends after this many bounces instead; 0, the default, goes by the range",
        FOR_MODELER, INTEGERS(1, 0, LIMIT_BOUNCES)},
    [MSG_RAY_FILE] = {"/rays/file", "PATH",
        "your own directions, as `X Y Z` or `AZIMUTH ELEVATION` lines; each is one ray",
        FOR_MODELER, .takes = TAKES_FILE},
    [MSG_RAY_DIRECTIONS] = {"/rays/directions", "KEEP X Y Z...",
        "keeps the first KEEP of your directions and adds these; 0 alone ends the list",
        FOR_MODELER, COORDINATES(1), .group = 1, .integers = 1},
    [MSG_SEED] = {"/seed", "N",
        "seeds the rays; 0 by default", FOR_MODELER,
        INTEGERS(1, 0, LARGEST_EXACT_INTEGER)},
    [MSG_AIR] = {"/air", "0|1", "absorption by air; on by default", FOR_MODELER, INTEGERS(1, 0, 1)},
    [MSG_AIR_TEMPERATURE] = {"/air/temperature", "C",
        "in degrees Celsius; 20 by default", FOR_MODELER, NUMBERS(1, -20, 50)},
    [MSG_AIR_HUMIDITY] = {"/air/humidity", "PERCENT",
        "relative humidity; 50 by default", FOR_MODELER, NUMBERS(1, 0, 100)},
    [MSG_SOUND_VELOCITY] = {"/soundvelocity", "M_PER_S",
        "the speed of sound; from the temperature by default", FOR_BOTH, NUMBERS(1, 10, 10000)},
    [MSG_DSP] = {"/dsp", "0|1", "sound off or on; on by default", FOR_BOTH, INTEGERS(1, 0, 1)},
    [MSG_LOOP] = {"/loop", "0|1",
        "`cavea render` loops sound files, as a live run always does, and ends with the timeline",
        FOR_MODELER, INTEGERS(1, 0, 1)},
    [MSG_SAVE] = {"/save", "[PATH]",
        "a running modeler writes its scene below its `--root`, and answers `/saved PATH`",
        FOR_MODELER, .takes = TAKES_OUTPUT},
    [MSG_PATHS] = {"/paths", "LOWEST HIGHEST MOST KNOWN",
        "a running modeler answers with the [strongest paths](#paths-to-draw) of these orders",
        FOR_MODELER, INTEGERS(4, 0, INT32_MAX)},
    [MSG_STATUS] = {"/status", "",
        "the daemon answers the sender with `/status` and one JSON string", FOR_BOTH},
};
/* clang-format on */
