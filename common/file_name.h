/* What a file's name tells, and names for new files. */
#ifndef CAVEA_COMMON_FILE_NAME_H
#define CAVEA_COMMON_FILE_NAME_H

#include "common/error.h"

/* In any of the `endings`, such as ".wav .flac", and in either case. */
bool file_name_ends_in(const char *path, const char *endings);

/* Without its folder and its ending, to be freed. */
char *file_name_stem(const char *path);

/* Makes an empty file in the temporary folder from a pattern with XXXXXX. The caller removes it and
 * frees the path; or NULL. */
char *file_name_reserve(const char *pattern, struct error *error);

/* For "take.wav", the first of "take-2.wav", "take-3.wav"... that does not exist; to be freed. A
 * path with no regular file at it stays as it is. */
char *file_name_unused(const char *path);

#endif
