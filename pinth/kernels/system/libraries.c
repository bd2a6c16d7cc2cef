#include "system/libraries.h"

#include <dlfcn.h>
#include <stddef.h>

void *library_symbol(const char *path, const char *name) {
#ifdef PINTH_NO_GMP /* the checks that run without Python may be linked statically */
    (void)path;
    (void)name;
    return NULL;
#else
    void *library = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
    return library ? dlsym(library, name) : NULL;
#endif
}
