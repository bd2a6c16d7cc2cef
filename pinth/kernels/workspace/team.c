#include "workspace/team.h"

#include "system/clocks.h"
#include "system/cpu.h"
#include "system/threads.h"

enum {
    PARTS_EACH = 4,        /* for each thread, so that a slow one holds the others up little */
    SPIN_TIME = 50 * 1000, /* nanoseconds of spinning before a sleep: about what waking takes */
    SPINS_PER_LOOK = 32,   /* between two looks at the clock */
    LOCK_TRIES = 64,       /* before sleeping for the lock */
    STACK_SIZE = 2 << 20,  /* GMP's products keep some hundred kilobytes on the stack */
};

/* A parallel loop. It lives on its leader's stack. */
typedef struct Loop {
    Part *part;
    void *context;
    size_t count;
    size_t next;          /* the first part that no thread has taken; atomic */
    int guests;           /* the threads beside the leader that are taking parts */
    int is_fork;          /* its parts are long, and start parallel loops of their own */
    u64 *times;           /* if not null, gets the nanoseconds of each part */
    struct Loop *earlier; /* in the list of open loops */
} Loop;

/* The lock guards every field. `events` and `available` are atomic, and are also read without it.
 */
struct Team {
    Mutex lock;
    Condition loop_opened; /* idle helpers sleep on this */
    Condition guests_left; /* leaders sleep on this */
    Loop *open;            /* the loops that a thread may join, the latest first */
    unsigned events;       /* moves on when a loop opens, or when its last guest leaves */
    int available;         /* the threads that would join a loop: idle helpers, and some leaders */
    int spinning;          /* the idle helpers that are spinning */
    int asleep;            /* and those that are asleep */
    int started;           /* helpers */
    int most_helpers;
    int is_over;
    OtherWork other_work;
    ThreadWork helping; /* what each helper runs */
    Thread helpers[MOST_THREADS];
};

/* The lock is held for moments only, so a few tries usually spare the thread a sleep. */
static void lock(Team *team) {
    for (int tries = 0; tries < LOCK_TRIES; tries++) {
        if (mutex_try_lock(&team->lock))
            return;
        cpu_pause();
    }
    mutex_lock(&team->lock);
}

static void unlock(Team *team) {
    mutex_unlock(&team->lock);
}

static size_t parts_left(const Loop *loop) {
    const size_t next = __atomic_load_n(&loop->next, __ATOMIC_RELAXED);
    return next < loop->count ? loop->count - next : 0;
}

/* Run parts of the loop until none is left. The caller does not hold the lock. */
static void take_parts(Loop *loop) {
    for (;;) {
        const size_t index = __atomic_fetch_add(&loop->next, 1, __ATOMIC_RELAXED);
        if (index >= loop->count)
            return;
        const u64 began = loop->times ? clock_of_thread() : 0;
        loop->part(loop->context, index);
        if (loop->times)
            loop->times[index] = clock_of_thread() - began;
    }
}

/* The functions from here to `serve` are called with the lock held, and return with it held. */

static void announce_event(Team *team) {
    __atomic_fetch_add(&team->events, 1, __ATOMIC_RELAXED);
}

static void count_available(Team *team, int change) {
    __atomic_fetch_add(&team->available, change, __ATOMIC_RELAXED);
}

/* Spin without the lock for up to SPIN_TIME, and return whether there was an event meanwhile. A
 * helper gives way to any thread that is waiting for its core. */
static int spin_for_event(Team *team, int is_helper) {
    const unsigned seen = team->events;
    team->spinning += is_helper;
    unlock(team);
    const u64 deadline = clock_elapsed() + SPIN_TIME;
    for (int spins = 1; __atomic_load_n(&team->events, __ATOMIC_RELAXED) == seen; spins++) {
        if (spins % SPINS_PER_LOOK == 0) {
            if (is_helper)
                thread_yield();
            if (clock_elapsed() > deadline)
                break;
        }
        cpu_pause();
    }
    lock(team);
    team->spinning -= is_helper;
    return team->events != seen;
}

static void sleep_for_event(Team *team, int is_helper) {
    team->asleep += is_helper;
    condition_wait(is_helper ? &team->loop_opened : &team->guests_left, &team->lock);
    team->asleep -= is_helper;
}

/* Do a piece of the other work, without the lock. Returns whether the helper has a reason not to
 * sleep: there was such a piece, or an event came meanwhile. */
static int do_other_work(Team *team) {
    const OtherWork other = team->other_work;
    const unsigned seen = team->events;
    if (!other.run)
        return 0;
    count_available(team, -1);
    unlock(team);
    const int found_some = other.run(other.context);
    lock(team);
    count_available(team, 1);
    return found_some || team->events != seen;
}

static void start_helper(Team *team) {
    if (thread_start(team->helpers + team->started, STACK_SIZE, &team->helping))
        team->started++;
    else
        team->most_helpers = team->started; /* the system has no more threads */
}

/* Call up to two more threads to the loop. Each thread that joins does the same, so a large team
 * wakes quickly, but on too few cores few threads are woken in vain. */
static void recruit(Team *team, const Loop *loop) {
    const size_t left = parts_left(loop);
    const size_t coming = 1 + (size_t)team->spinning;
    for (size_t called = 0; called < 2 && coming + called < left; called++) {
        const int a_leader_is_available = team->available > team->spinning + team->asleep;
        if (called < (size_t)team->asleep)
            condition_wake_one(&team->loop_opened);
        else if (team->started < team->most_helpers)
            start_helper(team);
        else if (a_leader_is_available)
            condition_wake_all(&team->guests_left);
    }
}

/* The latest open loop that has parts left, or null. A leader takes no part of a fork, since that
 * would keep it from its own work for long. */
static Loop *loop_to_join(const Team *team, int is_helper) {
    for (Loop *loop = team->open; loop; loop = loop->earlier)
        if (parts_left(loop) && (is_helper || !loop->is_fork))
            return loop;
    return NULL;
}

static void join_as_guest(Team *team, Loop *loop) {
    loop->guests++;
    count_available(team, -1);
    recruit(team, loop);
    unlock(team);
    take_parts(loop);
    lock(team);
    loop->guests--;
    if (!loop->guests) {
        announce_event(team);
        condition_wake_all(&team->guests_left);
    }
    count_available(team, 1);
}

/* Wait, and meanwhile help with the open loops. A leader waits until the guests of its `own` loop
 * have left. A helper has no loop of its own, and waits until the team's end. */
static void serve(Team *team, const Loop *own) {
    const int is_helper = own == NULL;
    /* The guests of any loop but a fork leave soon, so its leader takes up no other work. */
    const int may_join = is_helper || own->is_fork;
    int should_spin = 1;
    count_available(team, may_join);
    while (is_helper ? !team->is_over : own->guests > 0) {
        Loop *loop = may_join ? loop_to_join(team, is_helper) : NULL;
        if (loop) {
            join_as_guest(team, loop);
            should_spin = 1;
        } else if (should_spin) {
            const int had_event = spin_for_event(team, is_helper);
            should_spin = had_event && may_join;
        } else if (!is_helper || !do_other_work(team)) {
            sleep_for_event(team, is_helper);
        }
    }
    count_available(team, -may_join);
}

static void run_helper(void *team) {
    lock(team);
    serve(team, NULL);
    unlock(team);
}

/* What the leader has done alone since its last loop is all on the critical path. */
static void count_serial_time(Workspace *w) {
    if (!w->timed)
        return;
    const u64 alone = clock_of_thread() - w->clocks.since;
    w->clocks.work += alone;
    w->clocks.path += alone;
}

static void restart_clock(Workspace *w) {
    if (w->timed)
        w->clocks.since = clock_of_thread();
}

/* With a core for each thread, every part would go to the thread that is free first. */
static void count_parallel_time(Workspace *w, const u64 *times, size_t count) {
    u64 busy_until[MOST_THREADS] = {0};
    u64 longest = 0;
    for (size_t part = 0; part < count; part++) {
        int first_free = 0;
        for (int thread = 1; thread < w->threads; thread++)
            if (busy_until[thread] < busy_until[first_free])
                first_free = thread;
        busy_until[first_free] += times[part];
        longest = max_size(longest, busy_until[first_free]);
        w->clocks.work += times[part];
    }
    w->clocks.path += longest;
    restart_clock(w);
}

static void remove_from_open(Team *team, const Loop *loop) {
    Loop **link = &team->open;
    while (*link != loop)
        link = &(*link)->earlier;
    *link = loop->earlier;
}

/* Run the loop as its leader, and return when all its parts have ended. */
static void lead(Workspace *w, Loop *loop) {
    Team *team = w->team;
    lock(team);
    loop->earlier = team->open;
    team->open = loop;
    announce_event(team);
    recruit(team, loop);
    unlock(team);

    count_serial_time(w);
    take_parts(loop);

    lock(team);
    remove_from_open(team, loop);
    serve(team, loop);
    unlock(team);
    restart_clock(w);
}

/* One side of a fork may have a single thread. It still gets help if the other side has ended. */
int team_threads(const Workspace *w) {
    if (w->threads > 1 || !w->team || w->timed)
        return w->threads;
    return __atomic_load_n(&w->team->available, __ATOMIC_RELAXED) > 0 ? 2 : 1;
}

size_t team_parts(const Workspace *w, size_t size, size_t least) {
    const size_t most = size / (w->finely ? 64 : least);
    if (most < 2)
        return 1;
    const size_t threads = (size_t)team_threads(w);
    if (threads == 1)
        return 1;
    if (most < threads)
        return most;
    return threads * min_size(most / threads, PARTS_EACH);
}

void team_parallel_for(Workspace *w, size_t count, Part *part, void *context) {
    if (count < 2 || team_threads(w) < 2) {
        for (size_t i = 0; i < count; i++)
            part(context, i);
        return;
    }
    u64 times[MOST_PARTS];
    Loop loop = {part, context, count, .times = w->timed ? times : NULL};
    lead(w, &loop);
    if (w->timed)
        count_parallel_time(w, times, count);
}

/* Run the work. If it fails, free the room that it took, and leave the cause in w->status. */
static void run_catching(Workspace *w, Work *work, void *context) {
    char *const low = w->low;
    char *const high = w->high;
    w->status = DONE;
    restart_clock(w);
    if (!setjmp(w->escape)) {
        work(w, context);
    } else {
        workspace_release_low(w, low);
        workspace_release_high(w, high);
    }
    count_serial_time(w);
}

/* Each side has a workspace of its own, within the free room of the whole. */
typedef struct {
    Workspace sides[2];
    Work *work;
    void **contexts;
} Fork;

static void run_side(void *context, size_t index) {
    Fork *fork = context;
    run_catching(fork->sides + index, fork->work, fork->contexts[index]);
}

void team_fork_join(Workspace *w, Work *work, void *contexts[2], int first, int second) {
    Fork fork = {{*w, *w}, work, contexts};
    Workspace *const a = &fork.sides[0];
    Workspace *const b = &fork.sides[1];
    const size_t whole = (size_t)(first + second);
    a->high = w->low + team_part_start(workspace_room(w), (size_t)first, whole);
    b->low = a->high;
    a->threads = w->threads * first / (first + second);
    b->threads = w->threads - a->threads;
    a->least_free = workspace_room(a);
    b->least_free = workspace_room(b);
    a->clocks = (Clocks){0};
    b->clocks = (Clocks){0};

    Loop loop = {run_side, &fork, 2, .is_fork = 1};
    lead(w, &loop);

    w->clocks.work += a->clocks.work + b->clocks.work;
    w->clocks.path += max_size(a->clocks.path, b->clocks.path);
    w->least_free = min_size(w->least_free, a->least_free + b->least_free);
    w->low = b->low;
    if (a->status != DONE || b->status != DONE)
        workspace_fail(w, a->status > b->status ? a->status : b->status);
}

static void open_team(Team *team, const Workspace *w) {
    *team = (Team){.most_helpers = w->threads - 1, .other_work = w->other_work};
    team->helping = (ThreadWork){run_helper, team};
    mutex_open(&team->lock);
    condition_open(&team->loop_opened);
    condition_open(&team->guests_left);
}

static void close_team(Team *team) {
    lock(team);
    team->is_over = 1;
    announce_event(team);
    condition_wake_all(&team->loop_opened);
    unlock(team);
    for (int i = 0; i < team->started; i++)
        thread_join(team->helpers[i]);
    mutex_close(&team->lock);
    condition_close(&team->loop_opened);
    condition_close(&team->guests_left);
}

int team_run(Workspace *w, const int *stop, Work *work, void *context) {
    const u64 mode = floats_enter_plain();
    const u64 began = w->timed ? clock_of_thread() : 0;
    Team team;
    open_team(&team, w);
    w->stop = stop;
    w->team = w->threads > 1 ? &team : NULL;

    run_catching(w, work, context);

    close_team(&team);
    w->team = NULL;
    if (team.started + 1 > w->most_used)
        w->most_used = team.started + 1;
    if (w->timed)
        w->clocks.own += clock_of_thread() - began;
    floats_set_mode(mode);
    return w->status;
}
