#include "common/sound_name.h"

#include <string.h>

#include "common/file_name.h"
#include "common/options.h"

static const char *const endings[] = {
    [SOUND_WAV] = ".wav .wave .bwf .rf64",
    [SOUND_CAF] = ".caf",
    [SOUND_W64] = ".w64",
    [SOUND_AIFF] = ".aif .aiff .aifc",
    [SOUND_FLAC] = ".flac",
    [SOUND_NOT_WRITTEN] =
        ".aac .ac3 .amb .ape .au .m4a .mka .mp2 .mp3 .mp4 .oga .ogg .opus .snd .wma .wv",
};

enum sound_kind sound_name_kind(const char *path)
{
    for (enum sound_kind kind = SOUND_WAV; kind <= SOUND_NOT_WRITTEN; kind++) {
        if (file_name_ends_in(path, endings[kind]))
            return kind;
    }
    return SOUND_UNNAMED;
}

void sound_name_require_writable(const char *path)
{
    if (path && (sound_name_kind(path) == SOUND_NOT_WRITTEN || file_name_ends_in(path, ".sofa")))
        options_refuse("it does not write %s files; end the name in .wav, .flac, .aiff, .caf or "
                       ".w64",
                       strrchr(path, '.'));
}

void sound_name_require_recordable(const char *path)
{
    if (path && (sound_name_kind(path) > SOUND_CAF || file_name_ends_in(path, ".sofa")))
        options_refuse("--record does not write %s files; end the name in .wav or .caf, which "
                       "still open after a crash",
                       strrchr(path, '.'));
}
