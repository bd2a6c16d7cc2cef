#include "system/libraries.h"

#include <stddef.h>

#if defined(PINTH_NO_GMP) /* the checks that run without Python may be linked statically */

void *library_symbol(const char *path, const char *name) {
    (void)path;
    (void)name;
    return NULL;
}

#elif defined(_WIN32)
#include <windows.h>

enum { LONGEST_PATH = 4096 };

/* The first symbol of that name in a library that the module imports. Windows does not search
 * those by itself, and their file names differ from one build of gmpy2 to another. */
static FARPROC imported_symbol(HMODULE module, const char *name) {
    const char *const base = (const char *)module;
    const IMAGE_NT_HEADERS *headers = (const void *)(base + ((IMAGE_DOS_HEADER *)module)->e_lfanew);
    const IMAGE_DATA_DIRECTORY table =
        headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT];
    const IMAGE_IMPORT_DESCRIPTOR *import = (const void *)(base + table.VirtualAddress);
    for (; table.Size && import->Name; import++) {
        const HMODULE library = GetModuleHandleA(base + import->Name);
        const FARPROC found = library ? GetProcAddress(library, name) : NULL;
        if (found)
            return found;
    }
    return NULL;
}

void *library_symbol(const char *path, const char *name) {
    WCHAR wide_path[LONGEST_PATH];
    HMODULE module;
    if (!MultiByteToWideChar(CP_UTF8, 0, path, -1, wide_path, LONGEST_PATH) ||
        !GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN, wide_path, &module))
        return NULL;
    const FARPROC own = GetProcAddress(module, name);
    return (void *)(own ? own : imported_symbol(module, name));
}

#else
#include <dlfcn.h>

void *library_symbol(const char *path, const char *name) {
    void *library = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
    return library ? dlsym(library, name) : NULL;
}
#endif
