/* setjmp and longjmp, as plain saving and restoring of registers. */
#ifndef PINTH_SYSTEM_JUMPS_H
#define PINTH_SYSTEM_JUMPS_H

/* On Windows, longjmp would otherwise unwind each frame as an exception does. No frame needs that,
 * and it is known to crash on frames that gcc has aligned for vectors. */
#define __USE_MINGW_SETJMP_NON_SEH
#include <setjmp.h>

#endif
