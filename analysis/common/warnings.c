/* Words the warnings that several kinds of analysis give. */
#include "common/warnings.h"

#include <string.h>

void warnings_add(GPtrArray *warnings, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_ptr_array_add(warnings, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

void warnings_add_signal(GPtrArray *warnings, const char *victim, int number, const char *detail)
{
    warnings_add(
        warnings, "%s was killed by signal SIG%s (%s)%s; the report covers the accesses until then",
        victim, sigabbrev_np(number) ? sigabbrev_np(number) : "RT", g_strsignal(number), detail);
}
