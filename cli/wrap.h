/* The commands `reuseview cc` and `reuseview c++`, whose arguments are the compiler's. */
#pragma once

#include <stdbool.h>

/* If the arguments are one of the wrapper's commands, carries it out and sets the exit status. */
bool wrap_try(char **arguments, int *status);
