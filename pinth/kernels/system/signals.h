/* What Python's module `signal` cannot tell. */
#ifndef PINTH_SYSTEM_SIGNALS_H
#define PINTH_SYSTEM_SIGNALS_H

#include <stddef.h>

/* Set *address to that of the signal's handler, which is 0 for the default one. Returns whether
 * there is such a signal. */
int signal_handler_address(int number, size_t *address);

#endif
