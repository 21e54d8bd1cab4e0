/* What the linker needs to be told, for a program or library with probes. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    bool is_library;
    bool is_static;
    bool has_main;  /* the C library's start file calls it */
    bool is_sifted; /* see sift.h */
} LinkTarget;

/* The linker's arguments, which go before all its inputs. `folder` holds the runtime. */
GPtrArray *link_arguments(const char *folder, LinkTarget target, GError **error);
