#define _GNU_SOURCE /* for pthread_getattr_np */
#include "system/threads.h"

#ifndef _WIN32
#include <sched.h>

static void *run_thread(void *context) {
    const ThreadWork *work = context;
    work->body(work->argument);
    return NULL;
}

int thread_start(Thread *thread, size_t stack_size, ThreadWork *work) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_size);
    const int error = pthread_create(thread, &attributes, run_thread, work);
    pthread_attr_destroy(&attributes);
    return !error;
}

void thread_join(Thread thread) {
    pthread_join(thread, NULL);
}

size_t thread_stack_size(void) {
    size_t size = 0;
#if defined(__APPLE__)
    size = pthread_get_stacksize_np(pthread_self());
#elif defined(__linux__)
    pthread_attr_t attributes;
    if (!pthread_getattr_np(pthread_self(), &attributes)) {
        pthread_attr_getstacksize(&attributes, &size);
        pthread_attr_destroy(&attributes);
    }
#endif
    return size;
}

/* On macOS a yield lowers the thread's priority for some milliseconds, so there it does nothing. */
void thread_yield(void) {
#ifndef __APPLE__
    sched_yield();
#endif
}

void mutex_open(Mutex *mutex) {
    pthread_mutex_init(mutex, NULL);
}

void mutex_close(Mutex *mutex) {
    pthread_mutex_destroy(mutex);
}

void mutex_lock(Mutex *mutex) {
    pthread_mutex_lock(mutex);
}

void mutex_unlock(Mutex *mutex) {
    pthread_mutex_unlock(mutex);
}

int mutex_try_lock(Mutex *mutex) {
    return !pthread_mutex_trylock(mutex);
}

void condition_open(Condition *condition) {
    pthread_cond_init(condition, NULL);
}

void condition_close(Condition *condition) {
    pthread_cond_destroy(condition);
}

void condition_wait(Condition *condition, Mutex *mutex) {
    pthread_cond_wait(condition, mutex);
}

void condition_wake_one(Condition *condition) {
    pthread_cond_signal(condition);
}

void condition_wake_all(Condition *condition) {
    pthread_cond_broadcast(condition);
}
#endif
