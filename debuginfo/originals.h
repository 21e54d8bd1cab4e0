/* Finds the source files of a catalog as they were when the program was built. */
#pragma once

#include "debuginfo/catalog.h"

/* Notes the checksum that a file has now. System headers and unreadable files get none. */
void originals_note(Catalog *catalog, const char *path);

/* Does so for all the files that the catalog names. */
void originals_note_all(Catalog *catalog);

/* Reads a file at its path or, if it is not the same there, below the catalog's source folders or
 * the working directory, by any tail of its path. Sets `found` to where it was. A file that
 * differs from its checksum is an error. */
Source *originals_read(const Catalog *catalog, const char *path, char **found, GError **error);
