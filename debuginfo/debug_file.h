/* Finds the file that holds a stripped program's debug info. */
#pragma once

/* Looks where GDB does: by build id under /usr/lib/debug, then by the name in .gnu_debuglink,
 * beside the program, in .debug there, and under /usr/lib/debug. A file of another build is passed
 * over. Returns NULL if there is none, or if the program has its own debug info. */
char *debug_file_find(const char *program);
