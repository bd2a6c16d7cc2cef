#include "system/threads.h"

#ifdef _WIN32
#include <process.h>
#include <windows.h>

static unsigned __stdcall run_thread(void *context) {
    const ThreadWork *work = context;
    work->body(work->argument);
    return 0;
}

int thread_start(Thread *thread, size_t stack_size, ThreadWork *work) {
    *thread = (Thread)_beginthreadex(NULL, (unsigned)stack_size, run_thread, work,
                                     STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    return *thread != NULL;
}

void thread_join(Thread thread) {
    WaitForSingleObject(thread, INFINITE);
    CloseHandle(thread);
}

/* A stack is one reservation, of which the pages from the variable's on are in use. */
size_t thread_stack_size(void) {
    MEMORY_BASIC_INFORMATION pages = {0};
    if (!VirtualQuery(&pages, &pages, sizeof pages))
        return 0;
    return (size_t)((char *)pages.BaseAddress - (char *)pages.AllocationBase) + pages.RegionSize;
}

void thread_yield(void) {
    SwitchToThread();
}

void mutex_open(Mutex *mutex) {
    InitializeSRWLock((SRWLOCK *)mutex);
}

void mutex_close(Mutex *mutex) {
    (void)mutex;
}

void mutex_lock(Mutex *mutex) {
    AcquireSRWLockExclusive((SRWLOCK *)mutex);
}

void mutex_unlock(Mutex *mutex) {
    ReleaseSRWLockExclusive((SRWLOCK *)mutex);
}

int mutex_try_lock(Mutex *mutex) {
    return TryAcquireSRWLockExclusive((SRWLOCK *)mutex) != 0;
}

void condition_open(Condition *condition) {
    InitializeConditionVariable((CONDITION_VARIABLE *)condition);
}

void condition_close(Condition *condition) {
    (void)condition;
}

void condition_wait(Condition *condition, Mutex *mutex) {
    SleepConditionVariableSRW((CONDITION_VARIABLE *)condition, (SRWLOCK *)mutex, INFINITE, 0);
}

void condition_wake_one(Condition *condition) {
    WakeConditionVariable((CONDITION_VARIABLE *)condition);
}

void condition_wake_all(Condition *condition) {
    WakeAllConditionVariable((CONDITION_VARIABLE *)condition);
}
#endif
