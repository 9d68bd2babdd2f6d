/* Temporary files that go with the program when a signal ends it. Any thread. */
#ifndef CAVEA_COMMON_TEMPORARY_H
#define CAVEA_COMMON_TEMPORARY_H

/* Creates a file from a pattern with XXXXXX, which becomes its name and must last until
 * temporary_forget. Returns its descriptor, or -1 with errno. */
int temporary_create(char *pattern, int mode);

/* Once it has been renamed or removed. Takes the pointer that temporary_create got. */
void temporary_forget(const char *path);

#endif
