/* reuseview: the compiler wrapper, or any other command. */
#include "cli/dispatch.h"
#include "cli/wrap.h"

#include <locale.h>

int main(int argc, char **argv)
{
    (void)setlocale(LC_CTYPE, "");
    int status = STATUS_ERROR;
    return wrap_try(argv + (argc > 0), &status) ? status
                                                : (int)dispatch_run(argv + (argc > 0), NULL);
}
