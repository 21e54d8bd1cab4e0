/* Stands between the C library and the program's main, by the linker's --wrap=main. */
#include "runtime/runtime.h"

#include <alloca.h>
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <ucontext.h>

enum {
    STACK_ALIGNMENT = 1 << 16,
    /* Probes make frames larger and tail calls real. Linux leaves the stack 128 MiB to grow. */
    STACK_LIMIT = 64 << 20,
    ARGUMENT_WORDS = 512,
};

int program_main(int argc, char **argv, char **environment) __asm__("__real_main");
int runtime_main(int argc, char **argv, char **environment) __asm__("__wrap_main");

static uint64_t faulting_instruction(const ucontext_t *context)
{
#if defined(__x86_64__)
    return (uint64_t)context->uc_mcontext.gregs[REG_RIP];
#elif defined(__aarch64__)
    return context->uc_mcontext.pc;
#else
    (void)context;
    return 0;
#endif
}

/* The handler has been reset, so the signal then takes its usual course. */
static void note_fault(int number, siginfo_t *information, void *context)
{
    (void)information;
    Shared *shared = reuseview_connect();
    atomic_store(&shared->fault_address, faulting_instruction(context) - reuseview_load_bias());
    atomic_store(&shared->fault_pid, getpid());
    (void)raise(number);
}

static void watch_for_faults(void)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    const struct sigaction action = {.sa_sigaction = note_fault,
                                     .sa_flags = (int)(SA_SIGINFO | SA_RESETHAND)};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        struct sigaction present;
        if (sigaction(faults[i], NULL, &present) == 0 && present.sa_handler == SIG_DFL)
            sigaction(faults[i], &action, NULL);
    }
}

static void raise_stack_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur >= STACK_LIMIT)
        return;
    limit.rlim_cur = limit.rlim_max < STACK_LIMIT ? limit.rlim_max : STACK_LIMIT;
    setrlimit(RLIMIT_STACK, &limit);
}

/* Copies the arguments into `room` if they fit. The program's name comes last, since it holds the
 * path of a temporary folder. */
static char **move_arguments(int argc, char **argv, char **room)
{
    size_t size = ((size_t)argc + 1) * sizeof *argv;
    for (int i = 0; i < argc; i++)
        size += strlen(argv[i]) + 1;
    if (size > ARGUMENT_WORDS * sizeof *room)
        return argv;
    char *text = (char *)(room + argc + 1);
    for (int i = argc - 1; i >= 0; i--) {
        room[i] = text;
        text = stpcpy(text, argv[i]) + 1;
    }
    room[argc] = NULL;
    return room;
}

/* The stack starts below the environment. So that a report does not change with the environment's
 * size, main and its arguments are moved down to a round address. */
int runtime_main(int argc, char **argv, char **environment)
{
    char **arguments = argv;
    const int saved_errno = errno;
    if (reuseview_connect()) {
        watch_for_faults();
        raise_stack_limit();
        const size_t slack = (uintptr_t)__builtin_frame_address(0) % STACK_ALIGNMENT;
        arguments = move_arguments(argc, argv, alloca(slack + ARGUMENT_WORDS * sizeof *argv));
    }
    errno = saved_errno;
    return program_main(argc, arguments, environment);
}
