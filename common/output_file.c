#include "common/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/temporary.h"

static bool give_up(struct output_file *file, struct error *error)
{
    error_write(error, "cannot write '%s': %s", file->path, g_strerror(errno));
    output_file_abandon(file);
    return false;
}

bool output_file_open(struct output_file *file, const char *path, struct error *error)
{
    struct stat old;
    char target[PATH_MAX];
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        *file = (struct output_file){-1, g_strdup(path)};
        file->descriptor = open(path, O_WRONLY | O_CLOEXEC);
        return file->descriptor >= 0 || give_up(file, error);
    }
    /* A symbolic link stays one, and its target is replaced. */
    *file = (struct output_file){-1, g_strdup(exists && realpath(path, target) ? target : path)};
    g_autofree char *folder = g_path_get_dirname(file->path);
    g_autofree char *draft = g_build_filename(folder, ".cavea-XXXXXX", NULL);
    file->descriptor = temporary_create(draft, 0666);
    if (file->descriptor < 0)
        return give_up(file, error);
    file->draft = g_steal_pointer(&draft);
    if (exists)
        fchmod(file->descriptor, old.st_mode & 0777);
    return true;
}

bool output_file_commit(struct output_file *file, struct error *error)
{
    if (file->draft && (fsync(file->descriptor) != 0 || rename(file->draft, file->path) != 0))
        return give_up(file, error);
    temporary_forget(file->draft);
    g_clear_pointer(&file->draft, g_free);
    output_file_abandon(file);
    return true;
}

void output_file_abandon(struct output_file *file)
{
    if (file->descriptor >= 0)
        close(file->descriptor);
    if (file->draft)
        unlink(file->draft);
    temporary_forget(file->draft);
    g_free(file->draft);
    g_free(file->path);
    *file = (struct output_file){-1};
}

bool output_file_save(const char *path, const char *text, struct error *error)
{
    struct output_file file;
    if (!output_file_open(&file, path, error))
        return false;
    for (size_t left = strlen(text); left;) {
        ssize_t written = write(file.descriptor, text, left);
        if (written < 0)
            return give_up(&file, error);
        text += written;
        left -= (size_t)written;
    }
    return output_file_commit(&file, error);
}
