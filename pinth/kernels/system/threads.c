#include "system/threads.h"

#include <sched.h>

int thread_start(Thread *thread, size_t stack_size, void *(*body)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_size);
    const int error = pthread_create(thread, &attributes, body, argument);
    pthread_attr_destroy(&attributes);
    return !error;
}

void thread_join(Thread thread) {
    pthread_join(thread, NULL);
}

void thread_yield(void) {
    sched_yield();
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
