/* Reads the images of a running program. */
#include "run/images.h"

#include "debuginfo/section.h"
#include "run/manifest.h"
#include "run/sites.h"
#include "runtime/manifest_layout.h"

#include <sys/stat.h>

struct Images {
    Catalog *catalog;
    Setup *setup;
    const char *function;
    GPtrArray *loaded;   /* LoadedImage */
    GHashTable *by_file; /* a file's identity -> LoadedImage */
    Binary *types;
};

static void free_image(void *data)
{
    LoadedImage *image = data;
    g_free(image->path);
    binary_free(image->binary);
    g_array_unref(image->ids);
    g_array_unref(image->globals);
    g_free(image);
}

Images *images_new(Catalog *catalog, Setup *setup, const char *function)
{
    Images *images = g_new(Images, 1);
    *images = (Images){catalog,
                       setup,
                       function,
                       g_ptr_array_new_with_free_func(free_image),
                       g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                       binary_new()};
    return images;
}

void images_free(Images *images)
{
    if (!images)
        return;
    g_ptr_array_unref(images->loaded);
    g_hash_table_unref(images->by_file);
    binary_free(images->types);
    g_free(images);
}

static void list_globals(Catalog *catalog, LoadedImage *image)
{
    for (uint32_t i = 0; i < image->binary->variables->len; i++) {
        const Variable *variable = &g_array_index(image->binary->variables, Variable, i);
        const uint32_t id = binary_catalog_variable(catalog, variable);
        const Event event = event_make(EVENT_ALLOCATE, id, variable->address, variable->size);
        if (id < EVENT_NO_ID)
            g_array_append_val(image->globals, event);
    }
}

static void leave_out(Images *images, const char *path, const char *reason)
{
    g_autofree char *shown = source_display_path(path);
    g_autofree char *sentence =
        g_strdup_printf("the accesses of %s are left out: %s", shown, reason);
    catalog_add_omission(images->catalog, sentence);
}

/* Returns why it could not, or NULL. */
static const char *read_image(Images *images, LoadedImage *image, uint64_t manifest_size)
{
    g_autoptr(GBytes) section = section_read(image->path, MANIFEST_SECTION);
    if (!section || g_bytes_get_size(section) != manifest_size)
        return "its file is gone, unreadable or replaced";
    if (!manifest_merge(images->catalog, section, image->ids))
        return "another version of reuseview built a part of it; build it all again";
    if (catalog_longest_table(images->catalog) >= EVENT_NO_ID)
        return "the program has too many references, loops or variables";
    image->binary = binary_read(image->path, NULL);
    if (!image->binary)
        return "its debug info is damaged";
    list_globals(images->catalog, image);
    binary_add_types(images->types, image->binary);
    return NULL;
}

/* A script may build a program again under the same name. */
static char *identify_file(const char *path)
{
    struct stat status = {0};
    stat(path, &status);
    return g_strdup_printf("%ju %jd.%ld %s", (uintmax_t)status.st_ino,
                           (intmax_t)status.st_mtim.tv_sec, status.st_mtim.tv_nsec, path);
}

const LoadedImage *images_load(Images *images, const char *path, uint64_t manifest_size)
{
    g_autofree char *identity = identify_file(path);
    LoadedImage *image = g_hash_table_lookup(images->by_file, identity);
    if (image)
        return image;
    image = g_new(LoadedImage, 1);
    *image = (LoadedImage){.path = g_strdup(path),
                           .number = images->loaded->len,
                           .ids = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
                           .globals = g_array_new(FALSE, FALSE, sizeof(Event))};
    const char *obstacle = read_image(images, image, manifest_size);
    setup_extend(images->setup, images->catalog);
    if (obstacle) {
        leave_out(images, path, obstacle);
        free_image(image);
        return NULL;
    }
    g_ptr_array_add(images->loaded, image);
    g_hash_table_insert(images->by_file, g_steal_pointer(&identity), image);
    return image;
}

const LoadedImage *images_get(const Images *images, uint32_t number)
{
    return number < images->loaded->len ? images->loaded->pdata[number] : NULL;
}

uint32_t images_identify_site(Images *images, uint32_t number, uint64_t address, uint64_t kind)
{
    const LoadedImage *image = images_get(images, number);
    if (!image || kind >= SITE_KIND_COUNT)
        return ANSWER_NONE;
    uint32_t answer = EVENT_NO_ID;
    if (!sites_identify(images->catalog, image->binary, address, (SiteKind)kind, images->function,
                        &answer) &&
        kind != SITE_CALLER)
        leave_out(images, image->path,
                  "gcc's code in it has no debug info; do not strip it after the build");
    setup_extend(images->setup, images->catalog);
    return answer;
}

const Binary *images_types(const Images *images)
{
    return images->types;
}
