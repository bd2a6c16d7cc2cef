/* Threads, locks and condition variables. */
#ifndef PINTH_SYSTEM_THREADS_H
#define PINTH_SYSTEM_THREADS_H

#include <pthread.h>
#include <stddef.h>

typedef pthread_t Thread;
typedef pthread_mutex_t Mutex;
typedef pthread_cond_t Condition;

/* Run body(argument) on a new thread with a stack of that many bytes. Returns whether it started.
 */
int thread_start(Thread *, size_t stack_size, void *(*body)(void *), void *argument);
void thread_join(Thread);

/* Let another thread have this core, if one is waiting for it. */
void thread_yield(void);

void mutex_open(Mutex *);
void mutex_close(Mutex *);
void mutex_lock(Mutex *);
void mutex_unlock(Mutex *);

/* Take the lock if it is free, and return whether it was. */
int mutex_try_lock(Mutex *);

void condition_open(Condition *);
void condition_close(Condition *);

/* Release the mutex and sleep until woken, perhaps for no reason. Then take the mutex again. */
void condition_wait(Condition *, Mutex *);
void condition_wake_one(Condition *);
void condition_wake_all(Condition *);

#endif
