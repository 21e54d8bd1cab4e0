/* Stands between the C library and the program's main, by the linker's --wrap=main. */
#include "runtime/runtime.h"

#include <alloca.h>
#include <errno.h>
#include <string.h>
#include <sys/resource.h>

enum {
    STACK_ALIGNMENT = 1 << 16,
    /* Probes make frames larger and tail calls real. Linux leaves the stack 128 MiB to grow. */
    STACK_LIMIT = 64 << 20,
    ARGUMENT_WORDS = 512,
};

int program_main(int argc, char **argv, char **environment) __asm__("__real_main");
/* A program that wraps main itself keeps its own wrapper. */
__attribute__((weak)) int runtime_main(int argc, char **argv,
                                       char **environment) __asm__("__wrap_main");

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
    raise_stack_limit();
    if (reuseview_is_connected()) {
        const size_t slack = (uintptr_t)__builtin_frame_address(0) % STACK_ALIGNMENT;
        arguments = move_arguments(argc, argv, alloca(slack + ARGUMENT_WORDS * sizeof *argv));
    }
    errno = saved_errno;
    return program_main(argc, arguments, environment);
}
