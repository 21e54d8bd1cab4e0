/* What the hooks of gcc's code share. A site is the address that a hook returns to. */
#pragma once

#include "runtime/runtime.h"

#define SITE ((uintptr_t)__builtin_return_address(0))

/* Declares and begins a function that gcc's code calls by that symbol. */
#define HOOK(result, name, symbol, ...)                                                            \
    EXPORTED result name(__VA_ARGS__) __asm__(symbol);                                             \
    result name(__VA_ARGS__)

/* Records an access. `kind` is SITE_READ or SITE_WRITE. */
void reuseview_touch(uintptr_t site, SiteKind kind, const volatile void *address, size_t size);
