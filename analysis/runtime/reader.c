/* Finds reuseview among the process's ancestors, and maps the memory that it shares.
 *
 * A program may clear its environment and close its files before an exec, but it cannot shed its
 * ancestors: reuseview adopts the orphans. This runs before libc is set up, so it uses no stdio. */
#include "runtime/runtime.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

enum { PATH_ROOM = 48, MAX_ANCESTORS = 4096, MAX_DESCRIPTOR = 1024 };

static pid_t reader;
static char shared_path[PATH_ROOM];

/* The text must have room for ten digits. Returns its new end. */
static char *append_number(char *text, int32_t number)
{
    if (number >= 10)
        text = append_number(text, number / 10);
    *text++ = (char)('0' + number % 10);
    *text = '\0';
    return text;
}

/* Returns the end of the path. */
static char *make_path(char path[PATH_ROOM], pid_t pid, const char *tail)
{
    return stpcpy(append_number(stpcpy(path, "/proc/"), pid), tail);
}

/* The file begins "pid (name) state parent". Returns -1 if the process has gone. */
static pid_t read_parent(pid_t pid, bool *is_reuseview)
{
    char path[PATH_ROOM];
    char text[128] = "";
    make_path(path, pid, "/stat");
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return -1;
    const char *name_end = read(file, text, sizeof text - 1) > 0 ? strrchr(text, ')') : NULL;
    close(file);
    if (!name_end || strlen(name_end) < strlen(") S 1"))
        return -1;
    *is_reuseview = strstr(text, "(" SHARED_NAME ")") != NULL;
    pid_t parent = 0;
    for (const char *digit = name_end + strlen(") S "); *digit >= '0' && *digit <= '9'; digit++)
        parent = parent * 10 + (*digit - '0');
    return parent;
}

/* `reuseview cc` has no shared memory. */
static bool find_descriptor(pid_t pid)
{
    static const char wanted[] = "/memfd:" SHARED_NAME;
    char *number = make_path(shared_path, pid, "/fd/");
    for (int32_t descriptor = 0; descriptor < MAX_DESCRIPTOR; descriptor++) {
        char target[sizeof wanted] = "";
        append_number(number, descriptor);
        if (readlink(shared_path, target, sizeof target - 1) > 0 && strcmp(target, wanted) == 0)
            return true;
    }
    return false;
}

static bool find_reader(void)
{
    pid_t pid = getppid();
    for (uint32_t steps = 0, restarts = 0; pid > 0 && steps < MAX_ANCESTORS; steps++) {
        bool is_reuseview = false;
        const pid_t parent = read_parent(pid, &is_reuseview);
        if (is_reuseview && find_descriptor(pid)) {
            reader = pid;
            return true;
        }
        /* An ancestor that has just ended has handed its children on. */
        pid = parent <= 0 && pid != 1 && restarts++ < 3 ? getppid() : parent;
    }
    return false;
}

Shared *reuseview_map_shared(void)
{
    const int file = find_reader() ? open(shared_path, O_RDWR | O_CLOEXEC) : -1;
    if (file < 0)
        return NULL;
    struct stat status;
    Shared *memory = MAP_FAILED;
    if (fstat(file, &status) == 0 && status.st_size == sizeof(Shared))
        memory = mmap(NULL, sizeof(Shared), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (memory == MAP_FAILED || memory->magic != SHARED_MAGIC)
        return NULL;
    madvise(memory, sizeof(Shared), MADV_DONTDUMP);
    return memory;
}

/* The path goes when reuseview closes the descriptor or is killed. A program that has changed its
 * root or its user may be unable to see it. */
bool reuseview_reader_is_alive(void)
{
    if (access(shared_path, F_OK) == 0)
        return true;
    if (errno == ENOENT && access("/proc/self", F_OK) == 0)
        return false;
    return kill(reader, 0) == 0 || errno != ESRCH;
}
