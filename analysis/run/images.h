/* The executables and shared libraries that a run loads. Reading one adds its manifests and its
 * global variables to the run's catalog, and extends the engine to match. */
#pragma once

#include "common/setup.h"
#include "debuginfo/binary.h"
#include "runtime/channel.h"

typedef struct {
    char *path;
    uint32_t number;
    Binary *binary;
    GArray *ids;     /* uint32_t, for the tables of its manifests */
    GArray *globals; /* the Events that announce its variables, before the load bias */
} LoadedImage;

typedef struct Images Images;

/* Borrows all three. */
Images *images_new(Catalog *catalog, Setup *setup, const char *function);
void images_free(Images *images);

/* Reads the file, unless it has done so before. `manifest_size` is the size of the section in the
 * program's memory. If the file cannot be used, the catalog gets an omission and this is NULL. */
const LoadedImage *images_load(Images *images, const char *path, uint64_t manifest_size);

/* NULL if there is none with that number. */
const LoadedImage *images_get(const Images *images, uint32_t number);

/* The answer to a QUESTION_SITE. */
uint32_t images_identify_site(Images *images, uint32_t number, uint64_t address, uint64_t kind);

/* The variables and structs of all images. */
const Binary *images_types(const Images *images);
