#include "products/team.h"

#include <pthread.h>
#include <sched.h>
#include <time.h>

enum {
    PARTS_EACH = 4,       /* for each thread, so that a slow one holds the others up little */
    PATIENCE = 50 * 1000, /* nanoseconds of spinning before a sleep: about what waking takes */
    STACK = 2 << 20,      /* GMP's products keep some hundred kilobytes there */
};

typedef struct Meeting {
    Part *part;
    void *context;
    size_t count, next;
    int guests;  /* helpers that are taking parts */
    int lasting; /* its parts are long, and hold meetings of their own */
    u64 *clocks; /* gets each part's time, if not null */
    struct Meeting *earlier;
} Meeting;

/* All is under the lock. `news` and `free` are also read without it. */
struct Team {
    pthread_mutex_t lock;
    pthread_cond_t posted, ended; /* idle helpers sleep on the first, and leaders on the second */
    Meeting *open;
    unsigned news; /* moves when a meeting opens or is left */
    int free;      /* threads that would join a meeting */
    int spinning, asleep;
    int started, most, over;
    pthread_t helpers[MOST_THREADS];
};

static u64 nanoseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (u64)now.tv_sec * 1000000000 + (u64)now.tv_nsec;
}

static u64 own_clock(void) {
    return nanoseconds(CLOCK_THREAD_CPUTIME_ID);
}

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

/* It is held for moments, so a few tries usually spare a sleep. */
static void lock(Team *t) {
    for (int tries = 0; tries < 64; tries++, relax())
        if (!pthread_mutex_trylock(&t->lock))
            return;
    pthread_mutex_lock(&t->lock);
}

static void unlock(Team *t) {
    pthread_mutex_unlock(&t->lock);
}

static void announce(Team *t) {
    __atomic_fetch_add(&t->news, 1, __ATOMIC_RELAXED);
}

static void count_free(Team *t, int more) {
    __atomic_fetch_add(&t->free, more, __ATOMIC_RELAXED);
}

/* Whether there was news in time. The lock is free meanwhile, and an idle helper gives way to any
 * thread that is waiting for its core. */
static int spin(Team *t, int idle) {
    const unsigned seen = t->news;
    unlock(t);
    const u64 end = nanoseconds(CLOCK_MONOTONIC) + PATIENCE;
    for (int i = 1; __atomic_load_n(&t->news, __ATOMIC_RELAXED) == seen; i++, relax()) {
        if (i % 32)
            continue;
        if (idle)
            sched_yield();
        if (nanoseconds(CLOCK_MONOTONIC) > end)
            break;
    }
    lock(t);
    return t->news != seen;
}

static size_t parts_left(const Meeting *m) {
    const size_t next = __atomic_load_n(&m->next, __ATOMIC_RELAXED);
    return next < m->count ? m->count - next : 0;
}

static void take_parts(Meeting *m) {
    for (size_t i; (i = __atomic_fetch_add(&m->next, 1, __ATOMIC_RELAXED)) < m->count;) {
        const u64 began = m->clocks ? own_clock() : 0;
        m->part(m->context, i);
        if (m->clocks)
            m->clocks[i] = own_clock() - began;
    }
}

static void *help(void *team);

static void start_helper(Team *t) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK);
    if (pthread_create(t->helpers + t->started, &attributes, help, t))
        t->most = t->started; /* the system has no more */
    else
        t->started++;
    pthread_attr_destroy(&attributes);
}

/* Each thread that comes calls two more. So on too few cores, few are woken in vain. */
static void recruit(Team *t, const Meeting *m) {
    const size_t spare = parts_left(m);
    const size_t coming = 1 + (size_t)t->spinning;
    for (size_t i = 0; i < 2 && coming + i < spare; i++)
        if (i < (size_t)t->asleep)
            pthread_cond_signal(&t->posted);
        else if (t->started < t->most)
            start_helper(t);
        else if (t->free > t->spinning + t->asleep)
            pthread_cond_broadcast(&t->ended);
}

/* A leader takes up nothing that would keep it from its own work for long. */
static Meeting *to_join(const Team *t, const Meeting *own) {
    Meeting *m = own && !own->lasting ? NULL : t->open;
    while (m && (!parts_left(m) || (own && m->lasting)))
        m = m->earlier;
    return m;
}

/* Help until the guests of one's own meeting have left, or for a helper, until the team's end. */
static void serve(Team *t, const Meeting *own) {
    const int willing = !own || own->lasting;
    count_free(t, willing);
    for (int patient = 1; own ? own->guests : !t->over;) {
        Meeting *m = to_join(t, own);
        if (m) {
            m->guests++;
            count_free(t, -1);
            recruit(t, m);
            unlock(t);
            take_parts(m);
            lock(t);
            if (!--m->guests) {
                announce(t);
                pthread_cond_broadcast(&t->ended);
            }
            patient = 1;
            count_free(t, 1);
        } else if (patient) {
            t->spinning += !own;
            patient = spin(t, !own) && willing;
            t->spinning -= !own;
        } else {
            t->asleep += !own;
            pthread_cond_wait(own ? &t->ended : &t->posted, &t->lock);
            t->asleep -= !own;
        }
    }
    count_free(t, -willing);
}

static void *help(void *team) {
    lock(team);
    serve(team, NULL);
    unlock(team);
    return NULL;
}

/* What the leader did alone since the last meeting is all on the critical path. */
static void count_alone(Workspace *w) {
    if (!w->timed)
        return;
    const u64 alone = own_clock() - w->clocks.since;
    w->clocks.work += alone;
    w->clocks.path += alone;
}

static void restart_clock(Workspace *w) {
    if (w->timed)
        w->clocks.since = own_clock();
}

static void hold(Workspace *w, Meeting *m) {
    Team *t = w->team;
    lock(t);
    m->earlier = t->open;
    t->open = m;
    announce(t);
    recruit(t, m);
    unlock(t);
    count_alone(w);
    take_parts(m);
    lock(t);
    Meeting **link = &t->open;
    while (*link != m)
        link = &(*link)->earlier;
    *link = m->earlier;
    serve(t, m);
    unlock(t);
    restart_clock(w);
}

/* With a core for each thread, every part would go to the thread that is free first. */
static void count_parts(Workspace *w, const u64 *clocks, size_t count) {
    u64 busy[MOST_THREADS] = {0};
    u64 longest = 0;
    for (size_t i = 0; i < count; i++) {
        u64 *first = busy;
        for (u64 *other = busy; other < busy + w->threads; other++)
            if (*other < *first)
                first = other;
        *first += clocks[i];
        w->clocks.work += clocks[i];
        if (*first > longest)
            longest = *first;
    }
    w->clocks.path += longest;
    restart_clock(w);
}

int threads_for(const Workspace *w) {
    if (w->threads > 1 || !w->team || w->timed)
        return w->threads;
    return 1 + (__atomic_load_n(&w->team->free, __ATOMIC_RELAXED) > 0);
}

size_t parts_for(const Workspace *w, size_t size, size_t least) {
    const size_t most = size / (w->finely ? 64 : least);
    if (most < 2)
        return 1;
    const size_t threads = (size_t)threads_for(w);
    const size_t each = most / threads;
    return threads == 1 ? 1 : !each ? most : threads * (each < PARTS_EACH ? each : PARTS_EACH);
}

void share_out(Workspace *w, size_t count, Part *part, void *context) {
    if (count < 2 || threads_for(w) < 2) {
        for (size_t i = 0; i < count; i++)
            part(context, i);
        return;
    }
    u64 clocks[MOST_PARTS];
    hold(w, &(Meeting){part, context, count, .clocks = w->timed ? clocks : NULL});
    if (w->timed)
        count_parts(w, clocks, count);
}

static void catching(Workspace *w, Work *work, void *context) {
    char *const low = w->low;
    char *const high = w->high;
    w->status = DONE;
    restart_clock(w);
    if (!setjmp(w->escape))
        work(w, context);
    else {
        release_low(w, low);
        release_high(w, high);
    }
    count_alone(w);
}

typedef struct {
    Workspace sides[2];
    Work *work;
    void **contexts;
} Sides;

static void one_side(void *context, size_t index) {
    Sides *s = context;
    catching(s->sides + index, s->work, s->contexts[index]);
}

void side_by_side(Workspace *w, Work *work, void *contexts[2], int first, int second) {
    Sides s = {{*w, *w}, work, contexts};
    Workspace *const a = s.sides;
    Workspace *const b = s.sides + 1;
    const size_t room = room_in(w);
    a->high = b->low = w->low + part_start(room, (size_t)first, (size_t)(first + second));
    a->threads = w->threads * first / (first + second);
    b->threads = w->threads - a->threads;
    a->least_free = room_in(a);
    b->least_free = room_in(b);
    a->clocks = b->clocks = (Clocks){0};
    hold(w, &(Meeting){one_side, &s, 2, .lasting = 1});

    w->clocks.work += a->clocks.work + b->clocks.work;
    w->clocks.path += a->clocks.path > b->clocks.path ? a->clocks.path : b->clocks.path;
    if (a->least_free + b->least_free < w->least_free)
        w->least_free = a->least_free + b->least_free;
    w->low = b->low;
    if (a->status || b->status)
        fail(w, a->status > b->status ? a->status : b->status);
}

int attempt(Workspace *w, const int *stop, Work *work, void *context) {
    const u64 mode = plain_floats();
    const u64 began = w->timed ? own_clock() : 0;
    Team t = {.lock = PTHREAD_MUTEX_INITIALIZER,
              .posted = PTHREAD_COND_INITIALIZER,
              .ended = PTHREAD_COND_INITIALIZER,
              .most = w->threads - 1};
    w->stop = stop;
    w->team = t.most ? &t : NULL;
    catching(w, work, context);

    lock(&t);
    t.over = 1;
    announce(&t);
    pthread_cond_broadcast(&t.posted);
    unlock(&t);
    for (int i = 0; i < t.started; i++)
        pthread_join(t.helpers[i], NULL);
    pthread_mutex_destroy(&t.lock);
    pthread_cond_destroy(&t.posted);
    pthread_cond_destroy(&t.ended);
    if (t.started >= w->most_used)
        w->most_used = t.started + 1;
    if (w->timed)
        w->clocks.own += own_clock() - began;
    w->team = NULL;
    set_float_mode(mode);
    return w->status;
}
