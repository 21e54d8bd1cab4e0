/* What every image does as it is loaded. The linker is told to take start_program.c or
 * start_library.c, by the symbol that it defines. */
#pragma once

#include "runtime/manifest_layout.h"
#include "runtime/runtime.h"

#define IN_THIS_IMAGE __attribute__((visibility("hidden")))

extern char first_manifest[] __asm__("__start_" MANIFEST_SECTION) IN_THIS_IMAGE;
extern char manifests_end[] __asm__("__stop_" MANIFEST_SECTION) IN_THIS_IMAGE;

/* gcc drops the visibility of a declaration that has a symbol's name given. */
__asm__(".hidden __start_" MANIFEST_SECTION "\n.hidden __stop_" MANIFEST_SECTION);

/* With this empty manifest, every image has the section. */
static struct {
    alignas(MANIFEST_ALIGNMENT) ManifestHeader header;
} empty_manifest __attribute__((used, section(MANIFEST_SECTION))) = {
    {.version = SHARED_MAGIC, .size = MANIFEST_ALIGNMENT}};

typedef void (*Constructor)(void);

static void start_image(void)
{
    /* The linker keeps what is used. */
    __asm__ volatile("" : : "r"(&empty_manifest));
    reuseview_add_image(first_manifest, manifests_end);
}
