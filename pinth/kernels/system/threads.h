/* Threads, locks and condition variables. */
#ifndef PINTH_SYSTEM_THREADS_H
#define PINTH_SYSTEM_THREADS_H

#include <stddef.h>

#ifdef _WIN32
/* Each of Windows's types is one pointer. Its header stays out, since it takes many plain names. */
typedef void *Thread;
typedef void *Mutex;
typedef void *Condition;
#else
#include <pthread.h>

typedef pthread_t Thread;
typedef pthread_mutex_t Mutex;
typedef pthread_cond_t Condition;
#endif

/* What a new thread runs. It must last until the thread is joined. */
typedef struct {
    void (*body)(void *argument);
    void *argument;
} ThreadWork;

/* Do the work on a new thread with a stack of that many bytes. Returns whether it started. */
int thread_start(Thread *, size_t stack_size, ThreadWork *);
void thread_join(Thread);

/* The bytes of the calling thread's whole stack, or 0 if the system does not tell. */
size_t thread_stack_size(void);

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
