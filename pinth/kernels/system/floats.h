/* A thread's floating-point mode: its rounding, its traps, and whether it flushes denormals.
 *
 * Lanes need the plain mode, which is the one that a program starts in. A caller may have changed
 * it. A new thread takes the mode of the one that starts it, or on Windows the plain one. */
#ifndef PINTH_SYSTEM_FLOATS_H
#define PINTH_SYSTEM_FLOATS_H

#include "word.h"

enum { PLAIN_FLOATS = 0 };

u64 floats_get_mode(void);
void floats_set_mode(u64 mode);

/* Switch to the plain mode, and return the mode to restore afterwards. */
u64 floats_enter_plain(void);

#endif
