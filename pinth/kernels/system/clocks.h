/* Clocks, in nanoseconds since some fixed moment. */
#ifndef PINTH_SYSTEM_CLOCKS_H
#define PINTH_SYSTEM_CLOCKS_H

#include "word.h"

/* The time that has passed. It never goes back. */
u64 clock_elapsed(void);

/* The time that the calling thread has spent on a core. */
u64 clock_of_thread(void);

#endif
