/* Finds what comes with this program, in a build folder or installed. Paths are to be freed. */
#ifndef CAVEA_TOOLS_CAVEA_INSTALLED_H
#define CAVEA_TOOLS_CAVEA_INSTALLED_H

/* The one beside this program, or else its bare name, for the PATH. */
char *installed_program(const char *name);

/* A demo's scene file. */
char *installed_demo(const char *name);

#endif
