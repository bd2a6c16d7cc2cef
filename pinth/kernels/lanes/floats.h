/* A thread's floating-point mode: its rounding, its traps, and whether it flushes denormals.
 *
 * Lanes need the plain mode, which is the one that a program starts in. A caller may have changed
 * it. A new thread takes the mode of the one that starts it. */
#ifndef PINTH_FLOATS_H
#define PINTH_FLOATS_H

#include "word.h"

enum { PLAIN_FLOATS = 0 };

u64 float_mode(void);
void set_float_mode(u64 mode);

/* The guard: turn to the plain mode, and return the one to set again. */
u64 plain_floats(void);

#endif
