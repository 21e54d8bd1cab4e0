/* The analysed program's memory: where its objects lie, and the little that is known of their
 * contents.
 *
 * Pointers are followed everywhere. Integers are followed in small objects, lone structs and
 * constants, which is where sizes live. Everything else is data. While a loop is being lifted,
 * changes go into a journal, so that they can be taken back. */
#pragma once

#include "static/execute/value.h"

enum { STORE_SMALL_OBJECT = 128 };

typedef struct {
    uint64_t offset;
    uint64_t size; /* more than 8 only for zero or an unknown */
    Value value;
} Slot;

typedef struct {
    uint64_t start, size;
    uint32_t id;      /* in the catalog, or EVENT_NO_ID */
    const char *name; /* of its variable, or NULL */
    bool holds_integers;
    bool is_pinned; /* by --param: nothing changes it */
    bool is_released;
    GArray *slots; /* by offset */
    Value rest;    /* what all other bytes hold: zero, or something unknown */
} Object;

typedef struct {
    Object *object;
    uint64_t offset, size;
    GArray *old_slots;
} StoreChange;

typedef enum { REGION_GLOBALS, REGION_HEAP, REGION_STACK } Region;

typedef struct {
    GTree *objects; /* by start */
    Object *recent;
    uint64_t globals_end, heap_end, mappings_start, stack_start;
    GHashTable *free_blocks; /* size -> a GArray of addresses */
    GPtrArray *stack;        /* its objects, the newest last */
    GArray *journal;         /* StoreChange */
    uint32_t open_attempts;
    uint64_t change_count;
} Store;

void store_init(Store *store);
void store_clear(Store *store);

/* Objects are counted references, since one may be released while a lift still looks at it. */
void object_release(void *object);

/* Places a new object, whose contents are unknown. docs/static.md says where. */
Object *store_place(Store *store, Region region, uint64_t size, uint64_t alignment);
void store_free_block(Store *store, uint64_t address);
/* Releases the stack's objects below that address. */
void store_unwind(Store *store, uint64_t stack_start);

/* The object that holds an address, or NULL. */
Object *store_find(Store *store, uint64_t address);

/* A read of more than 8 bytes gives data. A write of more may only be of zero or an unknown. */
Value store_read(const Object *object, uint64_t offset, uint64_t size);
void store_write(Store *store, Object *object, uint64_t offset, uint64_t size, Value value);
void store_copy(Store *store, Object *to, uint64_t to_offset, const Object *from,
                uint64_t from_offset, uint64_t size);

/* Makes a range of addresses unknown, in whatever objects it covers. */
void store_forget(Store *store, uint64_t first, uint64_t last, Value unknown);

/* The text at an address if all of it is known, for the caller to free; else NULL. */
char *store_read_string(Store *store, uint64_t address);
uint64_t store_add_string(Store *store, const char *text);

/* Opens an attempt, and returns where its changes start in the journal. */
uint32_t store_begin(Store *store);
void store_take_back(Store *store, uint32_t start);
void store_end(Store *store);
