/* Completes the assembly that gcc has made under -fsanitize=thread.
 *
 * The real sanitizer replaces memcpy, malloc and setjmp in the whole process. Here only this file's
 * calls of them are diverted, through stubs that hand the runtime's hooks the function that was
 * meant, so a program's own allocator still serves. Library calls that call back get a hook on each
 * side. All that is done for x86-64 only.
 *
 * The file also gets a manifest with the checksums of its sources. */
#pragma once

#include <glib.h>

GString *assembly_complete(const char *assembly);
