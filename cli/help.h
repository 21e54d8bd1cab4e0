/* The text of --help. */
#pragma once

#include <glib.h>

GString *help_text(void);
