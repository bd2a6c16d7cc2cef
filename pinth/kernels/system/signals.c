#include "system/signals.h"

#include <signal.h>

int signal_handler_address(int number, size_t *address) {
    struct sigaction action;
    if (sigaction(number, NULL, &action))
        return 0;
    *address = (size_t)action.sa_handler;
    return 1;
}
