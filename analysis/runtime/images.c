/* Tells reuseview of each executable and library as it is loaded, and fills in its tables of ids.
 *
 * The dynamic loader runs constructors one at a time, so only the readers are concurrent. */
#include "runtime/manifest_layout.h"
#include "runtime/runtime.h"

#include <errno.h>
#include <link.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { MAX_IMAGES = 4096 };

static Image images[MAX_IMAGES];
static _Atomic uint32_t image_count;

typedef struct {
    uintptr_t inside; /* an address in the image that is looked for */
    const char *name;
    Image image;
} Search;

static int examine_image(struct dl_phdr_info *loaded, size_t size, void *data)
{
    (void)size;
    Search *search = data;
    bool is_found = false;
    uintptr_t start = UINTPTR_MAX;
    uintptr_t end = 0;
    for (const ElfW(Phdr) *part = loaded->dlpi_phdr; part < loaded->dlpi_phdr + loaded->dlpi_phnum;
         part++) {
        const uintptr_t first = loaded->dlpi_addr + part->p_vaddr;
        is_found |= part->p_type == PT_LOAD && search->inside - first < part->p_memsz;
        if (part->p_type == PT_LOAD && (part->p_flags & PF_X)) {
            start = first < start ? first : start;
            end = first + part->p_memsz;
        }
    }
    search->name = loaded->dlpi_name;
    /* A call at the very end returns to the byte after it. */
    search->image =
        (Image){.start = start, .size = end ? end - start + 1 : 0, .bias = loaded->dlpi_addr};
    return is_found;
}

static bool find_path(const char *name, char path[PATH_MAX])
{
    if (name && *name)
        return realpath(name, path) != NULL;
    const ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - 1);
    path[length > 0 ? length : 0] = '\0';
    return length > 0;
}

static void fill_tables(char *manifests, const char *end, uint64_t first_id)
{
    while (manifests < end) {
        ManifestHeader *header = (ManifestHeader *)manifests;
        if (first_id > SHARED_IDS || header->id_count > SHARED_IDS - first_id)
            return;
        uint32_t *table = (uint32_t *)(header + 1);
        for (uint32_t i = 0; i < header->id_count; i++)
            table[i] = reuseview_shared->ids[first_id++] & EVENT_NO_ID;
        manifests += header->size;
    }
}

/* An image that lay at the same addresses has been unloaded. */
static void remember(Image image)
{
    const uint32_t count = atomic_load(&image_count);
    uint32_t place = count;
    for (uint32_t i = 0; i < count; i++) {
        Image *old = &images[i];
        if (old->size > 0 && old->start < image.start + image.size &&
            image.start < old->start + old->size) {
            munmap(old->sites, old->size * sizeof(uint32_t));
            old->size = 0;
        }
        if (old->size == 0)
            place = i;
    }
    if (place == MAX_IMAGES)
        return;
    void *sites = mmap(NULL, image.size * sizeof(uint32_t), PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (sites == MAP_FAILED)
        return;
    images[place] = (Image){image.start, 0, image.bias, image.number, sites};
    atomic_thread_fence(memory_order_release);
    images[place].size = image.size;
    atomic_store(&image_count, count + (place == count));
}

void reuseview_add_image(char *manifests, const char *end)
{
    const int saved_errno = errno;
    reuseview_connect();
    Search search = {.inside = (uintptr_t)manifests};
    char path[PATH_MAX];
    if (reuseview_shared && dl_iterate_phdr(examine_image, &search)) {
        Query query = {.address = search.image.bias, .size = (uint64_t)(end - manifests)};
        if (reuseview_ask(QUESTION_IMAGE, &query, find_path(search.name, path) ? path : "")) {
            fill_tables(manifests, end, query.address);
            search.image.number = query.answer;
            remember(search.image);
        }
    }
    errno = saved_errno;
}

const Image *reuseview_find_image(uintptr_t address)
{
    const uint32_t count = atomic_load(&image_count);
    for (uint32_t i = 0; i < count; i++)
        if (address - images[i].start < images[i].size)
            return &images[i];
    return NULL;
}
