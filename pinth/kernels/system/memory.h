/* Memory from the operating system, and the allocator's free pages back to it. */
#ifndef PINTH_SYSTEM_MEMORY_H
#define PINTH_SYSTEM_MEMORY_H

#include <stddef.h>

size_t memory_page_size(void);

/* Reserve `size` bytes of zeros, which become resident as they are used. Null on failure. */
void *memory_map(size_t size);

/* Return a mapping to the system, or all that is left of it. `at` may be null. */
void memory_unmap(void *at, size_t size);

/* Return only the last pages of a mapping. */
void memory_unmap_end(void *at, size_t size);

/* The bytes that the system could give now, without swapping. It is 0 where only files tell that,
 * as on Linux. */
size_t memory_available(void);

/* Return to the system the pages that `free` has left with the allocator. */
void memory_trim_heap(void);

/* The same for the free end of the calling thread's own arena, which glibc's trimming leaves. */
void memory_trim_arena(void);

#endif
