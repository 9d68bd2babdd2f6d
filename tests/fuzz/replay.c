/* fuzz-replay TARGET FILE...: feeds files to a target in an ordinary build, and prints the verdict
 * on each. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/fuzz/targets.h"

int main(int argc, char **argv)
{
    fuzz_target_fn *target = fuzz_target_named(argc > 1 ? argv[1] : NULL);
    for (int k = 2; k < argc; k++) {
        g_autofree char *bytes = NULL;
        size_t size;
        PROMISE(g_file_get_contents(argv[k], &bytes, &size, NULL));
        printf("%s %s\n", argv[k], target((uint8_t *)bytes, size) ? "accepted" : "refused");
        fflush(stdout);
    }
    return EXIT_SUCCESS;
}
