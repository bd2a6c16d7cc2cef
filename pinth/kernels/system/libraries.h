/* Symbols of shared libraries that the process has loaded already. That is how GMP is found. */
#ifndef PINTH_SYSTEM_LIBRARIES_H
#define PINTH_SYSTEM_LIBRARIES_H

/* The address of a symbol in the library at `path` or in one that it needs, or else null. The
 * library then stays loaded for good. */
void *library_symbol(const char *path, const char *name);

#endif
