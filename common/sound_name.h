/* The kind of sound file that a name stands for. */
#ifndef CAVEA_COMMON_SOUND_NAME_H
#define CAVEA_COMMON_SOUND_NAME_H

enum sound_kind {
    SOUND_UNNAMED, /* no ending of a sound file; an output of such a name is WAV */
    SOUND_WAV,
    SOUND_CAF,
    SOUND_W64,
    SOUND_AIFF,
    SOUND_FLAC,
    SOUND_NOT_WRITTEN,
};

#define SOUND_OUTPUT_HELP "The file to write; also .flac, .aiff, .caf or .w64"

enum sound_kind sound_name_kind(const char *path);

/* Each ends the program as wrong usage, unless cavea can write the kind; or, for the second, keep
 * its header valid while it grows. A path may be NULL. */
void sound_name_require_writable(const char *path);
void sound_name_require_recordable(const char *path);

#endif
