/* Finds the files that were installed with the program. */
#pragma once

/* From the installation's prefix. The caller frees it. */
char *installed_path(const char *relative);
