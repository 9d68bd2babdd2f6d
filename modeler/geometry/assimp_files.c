#include "modeler/geometry/assimp_files.h"

#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <stdio.h>
#include <sys/stat.h>

#include "common/text.h"
#include "protocol/transport/file_access.h"

struct gate {
    struct aiFileIO calls;
    struct file_access access;
    struct error refusal; /* the first, as Assimp goes on to guess at other names */
};

static FILE *stream_of(const struct aiFile *file)
{
    return (FILE *)file->UserData;
}

static size_t read_items(struct aiFile *file, char *items, size_t item_bytes, size_t count)
{
    return fread(items, item_bytes, count, stream_of(file));
}

static size_t tell(struct aiFile *file)
{
    return (size_t)ftello(stream_of(file));
}

static size_t size_of(struct aiFile *file)
{
    struct stat status;
    return fstat(fileno(stream_of(file)), &status) == 0 ? (size_t)status.st_size : 0;
}

static enum aiReturn seek(struct aiFile *file, size_t offset, enum aiOrigin origin)
{
    int from = origin == aiOrigin_SET ? SEEK_SET : origin == aiOrigin_CUR ? SEEK_CUR : SEEK_END;
    return fseeko(stream_of(file), (off_t)offset, from) ? aiReturn_FAILURE : aiReturn_SUCCESS;
}

static struct aiFile *open_file(struct aiFileIO *calls, const char *path, const char *mode)
{
    struct gate *gate = (struct gate *)calls;
    struct error cause;
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *allowed =
        gate->access.root ? file_access_resolve(&gate->access, absolute, &cause) : g_strdup(path);
    if (!allowed || !file_check_readable(allowed, &cause)) {
        if (!gate->refusal.text[0])
            gate->refusal = cause;
        return NULL;
    }
    FILE *stream = mode[0] == 'r' ? fopen(allowed, "rb") : NULL;
    struct aiFile file = {.ReadProc = read_items,
                          .TellProc = tell,
                          .FileSizeProc = size_of,
                          .SeekProc = seek,
                          .UserData = (aiUserData)stream};
    return stream ? g_memdup2(&file, sizeof file) : NULL;
}

static void close_file(struct aiFileIO *calls, struct aiFile *file)
{
    (void)calls;
    fclose(stream_of(file));
    g_free(file);
}

const struct aiScene *assimp_files_import(const char *path, const char *root, struct error *error)
{
    struct gate gate = {{open_file, close_file}, {(char *)root}};
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *below_root = file_access_resolve(&gate.access, absolute, error);
    if (!below_root)
        gate.access.root = NULL;
    const struct aiScene *scene = aiImportFileEx(path, 0, &gate.calls);
    if (!scene && gate.refusal.text[0])
        error_write(error, "it refers to another file: %s", gate.refusal.text);
    else if (!scene)
        error_write(error, "%.300s", aiGetErrorString());
    return scene;
}
