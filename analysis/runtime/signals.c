/* Stands between the kernel and the program's signal handlers, and notes where the program crashes.
 *
 * A signal can arrive in the middle of a probe, which has read the channel's head and will store
 * head + 1, so a handler must leave that channel as it found it. It writes to the thread's aside.
 * If the aside is in use, by an outer handler or for good after a siglongjmp, the handler writes
 * there too, and at its end waits for reuseview to read the events and put the head back. */
#include "runtime/runtime.h"

#include <errno.h>
#include <ucontext.h>

/* The functions that the program calls, and libc's own sigaction by its other name. */
#define REPLACES(name) __asm__(name) __attribute__((weak)) EXPORTED
int reuseview_sigaction(int number, const struct sigaction *action, struct sigaction *old)
    REPLACES("sigaction");
sighandler_t reuseview_signal(int number, sighandler_t handler) REPLACES("signal");
sighandler_t reuseview_iso_signal(int number, sighandler_t handler) REPLACES("__sysv_signal");
sighandler_t reuseview_bsd_signal(int number, sighandler_t handler) REPLACES("bsd_signal");
sighandler_t reuseview_sysv_signal(int number, sighandler_t handler) REPLACES("sysv_signal");
int libc_sigaction(int number, const struct sigaction *action,
                   struct sigaction *old) __asm__("__sigaction");
sighandler_t libc_signal(int number, sighandler_t handler) __asm__("ssignal");

/* The kernel passes all three arguments to either kind of handler. */
typedef void (*Handler)(int number, siginfo_t *information, void *context);

static _Atomic Handler handlers[NSIG];

static void run_aside(Channel *aside, int number, siginfo_t *information, void *context)
{
    Channel *channel = reuseview_channel;
    reuseview_channel = aside;
    atomic_signal_fence(memory_order_seq_cst);
    append_event(interruption(atomic_load(&channel->head), atomic_load(&channel->silence)));
    handlers[number](number, information, context);
    /* In the child of a fork, it is another. */
    if (reuseview_channel == aside)
        reuseview_channel = channel;
}

static void run_and_rewind(int number, siginfo_t *information, void *context)
{
    Channel *channel = reuseview_channel;
    const uint64_t head = atomic_load(&channel->head);
    Event *slot = &channel->ring[head % CHANNEL_RING_EVENTS];
    const Event unfinished = *slot;
    const uint64_t silence = atomic_load(&channel->silence);
    if (silence != 0)
        reuseview_ask(QUESTION_SILENCE, &(Query){0}, NULL);
    atomic_store(&channel->silence, 0);
    handlers[number](number, information, context);
    atomic_store(&channel->silence, silence);
    if (channel != reuseview_channel || !reuseview_is_read(channel) ||
        atomic_load(&channel->head) == head)
        return;
    /* The return from the signal restores the mask. */
    reuseview_block_signals();
    if (reuseview_ask(QUESTION_REWIND, &(Query){.address = head}, NULL))
        *slot = unfinished;
}

static void relay(int number, siginfo_t *information, void *context)
{
    Channel *aside = reuseview_aside();
    if (aside)
        run_aside(aside, number, information, context);
    else
        run_and_rewind(number, information, context);
}

static uintptr_t faulting_instruction(const ucontext_t *context)
{
#if defined(__x86_64__)
    return (uintptr_t)context->uc_mcontext.gregs[REG_RIP];
#elif defined(__aarch64__)
    return context->uc_mcontext.pc;
#else
    (void)context;
    return 0;
#endif
}

static void note_fault(int number, siginfo_t *information, void *context)
{
    (void)information;
    const uintptr_t address = faulting_instruction(context);
    const Image *image = reuseview_find_image(address);
    atomic_store(&reuseview_shared->fault_image, image ? image->number : ANSWER_NONE);
    atomic_store(&reuseview_shared->fault_address, image ? address - image->bias : 0);
    atomic_store(&reuseview_shared->fault_signal, number);
    atomic_store(&reuseview_shared->fault_pid, getpid());
    libc_sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    (void)raise(number);
}

void reuseview_watch_for_faults(void)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    const struct sigaction action = {.sa_sigaction = note_fault, .sa_flags = SA_SIGINFO};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        struct sigaction present;
        if (libc_sigaction(faults[i], NULL, &present) == 0 && present.sa_handler == SIG_DFL)
            libc_sigaction(faults[i], &action, NULL);
    }
}

static bool is_for_relay(int number, sighandler_t handler)
{
    const struct sigaction own = {.sa_sigaction = relay};
    return reuseview_shared && number > 0 && number < NSIG && handler != SIG_DFL &&
           handler != SIG_IGN && handler != SIG_ERR && handler != own.sa_handler;
}

/* Notes the program's handler, and puts the relay in its place. Returns the handler before. */
static Handler disguise(int number, struct sigaction *action)
{
    if (!action || !is_for_relay(number, action->sa_handler))
        return number > 0 && number < NSIG ? atomic_load(&handlers[number]) : NULL;
    const Handler before = atomic_exchange(&handlers[number], action->sa_sigaction);
    action->sa_sigaction = relay;
    return before;
}

/* The program sees neither the relay nor note_fault. */
static void undisguise(struct sigaction *old, Handler before)
{
    if (old->sa_sigaction == relay)
        old->sa_sigaction = before;
    else if (old->sa_sigaction == note_fault)
        *old = (struct sigaction){.sa_handler = SIG_DFL};
}

int reuseview_sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    struct sigaction copy = action ? *action : (struct sigaction){0};
    const Handler before = disguise(number, action ? &copy : NULL);
    const int result = libc_sigaction(number, action ? &copy : NULL, old);
    if (result == 0 && old)
        undisguise(old, before);
    return result;
}

sighandler_t reuseview_signal(int number, sighandler_t handler)
{
    struct sigaction action = {.sa_handler = handler};
    const Handler before = disguise(number, &action);
    struct sigaction old = {.sa_handler = libc_signal(number, action.sa_handler)};
    undisguise(&old, before);
    return old.sa_handler;
}

/* What `signal` means under -std=c99 and its like. */
sighandler_t reuseview_iso_signal(int number, sighandler_t handler)
{
    const struct sigaction action = {.sa_handler = handler,
                                     .sa_flags = (int)(SA_RESETHAND | SA_NODEFER)};
    struct sigaction old = {.sa_handler = SIG_ERR};
    if (handler == SIG_ERR)
        errno = EINVAL;
    else
        reuseview_sigaction(number, &action, &old);
    return old.sa_handler;
}

sighandler_t reuseview_bsd_signal(int number, sighandler_t handler)
{
    return reuseview_signal(number, handler);
}

sighandler_t reuseview_sysv_signal(int number, sighandler_t handler)
{
    return reuseview_iso_signal(number, handler);
}
