/* Places objects, and keeps what is known of their contents. */
#include "static/execute/store.h"

#include "engine/blocks.h"
#include "engine/event.h"

#include <string.h>

enum { PAGE = 4096, LINE = 64, MAPPED_BLOCK = 128 << 10 };

static int compare_starts(const void *left, const void *right, void *unused)
{
    (void)unused;
    return ((uintptr_t)left > (uintptr_t)right) - ((uintptr_t)left < (uintptr_t)right);
}

static void clear_object(void *object)
{
    g_array_unref(((Object *)object)->slots);
}

void object_release(void *object)
{
    g_rc_box_release_full(object, clear_object);
}

static void clear_change(void *data)
{
    StoreChange *change = data;
    object_release(change->object);
    g_array_unref(change->old_slots);
}

static void free_list(void *list)
{
    g_array_unref(list);
}

void store_init(Store *store)
{
    *store = (Store){.objects = g_tree_new_full(compare_starts, NULL, NULL, object_release),
                     .globals_end = UINT64_C(0x100000000000),
                     .heap_end = UINT64_C(0x2000000002A0) - MALLOC_HEADER,
                     .mappings_start = UINT64_C(0x700000000000),
                     .stack_start = UINT64_C(0x7FFFFFFF0000),
                     .free_blocks = g_hash_table_new_full(NULL, NULL, NULL, free_list),
                     .stack = g_ptr_array_new(),
                     .journal = g_array_new(FALSE, FALSE, sizeof(StoreChange))};
    g_array_set_clear_func(store->journal, clear_change);
}

void store_clear(Store *store)
{
    g_array_unref(store->journal);
    g_ptr_array_unref(store->stack);
    g_hash_table_unref(store->free_blocks);
    g_tree_unref(store->objects);
}

static uint64_t round_up(uint64_t number, uint64_t alignment)
{
    return (number + alignment - 1) / alignment * alignment;
}

/* As glibc does it: the last freed block of the size, else the heap's end, or pages of its own. */
static uint64_t place_block(Store *store, uint64_t size, uint64_t alignment)
{
    alignment = MAX(alignment, MALLOC_ALIGNMENT);
    GArray *freed = g_hash_table_lookup(store->free_blocks, GSIZE_TO_POINTER(block_spacing(size)));
    const uint64_t last =
        freed && freed->len > 0 ? g_array_index(freed, uint64_t, freed->len - 1) : 1;
    if (last % alignment == 0) {
        g_array_set_size(freed, freed->len - 1);
        return last;
    }
    if (size >= MAPPED_BLOCK) {
        store->mappings_start -= round_up(size + alignment, PAGE);
        return round_up(store->mappings_start + MALLOC_ALIGNMENT, alignment);
    }
    const uint64_t start = round_up(store->heap_end + MALLOC_HEADER, alignment);
    store->heap_end = start - MALLOC_HEADER + block_spacing(size);
    return start;
}

Object *store_place(Store *store, Region region, uint64_t size, uint64_t alignment)
{
    Object *object = g_rc_box_new(Object);
    *object = (Object){.size = MAX(1, size),
                       .id = EVENT_NO_ID,
                       .holds_integers = size <= STORE_SMALL_OBJECT,
                       .slots = g_array_new(FALSE, FALSE, sizeof(Slot)),
                       .rest = value_unknown(VALUE_DATA)};
    const uint64_t rounding = MAX(MAX(1, alignment), size >= LINE ? LINE : 1);
    if (region == REGION_HEAP) {
        object->start = place_block(store, object->size, alignment);
    } else if (region == REGION_GLOBALS) {
        object->start = round_up(store->globals_end, rounding);
        store->globals_end = object->start + object->size;
    } else {
        object->start = store->stack_start =
            (store->stack_start - object->size) / rounding * rounding;
        g_ptr_array_add(store->stack, object);
    }
    g_tree_insert(store->objects, GSIZE_TO_POINTER(object->start), object);
    return object;
}

static void release(Store *store, Object *object)
{
    object->is_released = true;
    store->recent = NULL;
    g_tree_remove(store->objects, GSIZE_TO_POINTER(object->start));
}

void store_free_block(Store *store, uint64_t address)
{
    Object *object = store_find(store, address);
    if (!object || object->start != address || address < store->globals_end ||
        address >= store->stack_start)
        return;
    void *room = GSIZE_TO_POINTER(block_spacing(object->size));
    if (!g_hash_table_contains(store->free_blocks, room))
        g_hash_table_insert(store->free_blocks, room, g_array_new(FALSE, FALSE, sizeof address));
    g_array_append_val(g_hash_table_lookup(store->free_blocks, room), address);
    release(store, object);
}

void store_unwind(Store *store, uint64_t stack_start)
{
    GPtrArray *stack = store->stack;
    while (stack->len > 0 && ((Object *)stack->pdata[stack->len - 1])->start < stack_start)
        release(store, g_ptr_array_steal_index(stack, stack->len - 1));
    store->stack_start = stack_start;
}

Object *store_find(Store *store, uint64_t address)
{
    if (store->recent && address - store->recent->start < store->recent->size)
        return store->recent;
    GTreeNode *after = g_tree_upper_bound(store->objects, GSIZE_TO_POINTER(address));
    GTreeNode *node = after ? g_tree_node_previous(after) : g_tree_node_last(store->objects);
    Object *object = node ? g_tree_node_value(node) : NULL;
    store->recent = object && address - object->start < object->size ? object : NULL;
    return store->recent;
}

static Slot *slot_at(const Object *object, uint32_t index)
{
    return &g_array_index(object->slots, Slot, index);
}

/* The first slot that ends after the offset. */
static uint32_t find_slot(const Object *object, uint64_t offset)
{
    uint32_t low = 0;
    uint32_t high = object->slots->len;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        if (slot_at(object, middle)->offset + slot_at(object, middle)->size <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Bytes that were written in other pieces than they are read in are put together, little
 * end first. */
Value store_read(const Object *object, uint64_t offset, uint64_t size)
{
    uint32_t index = find_slot(object, offset);
    if (size > sizeof(uint64_t))
        return value_unknown(VALUE_DATA);
    if (index < object->slots->len && slot_at(object, index)->offset == offset &&
        slot_at(object, index)->size == size)
        return slot_at(object, index)->value;
    uint64_t number = 0;
    for (uint32_t byte = 0; byte < size; byte++) {
        index = find_slot(object, offset + byte);
        const Slot *slot =
            index < object->slots->len && slot_at(object, index)->offset <= offset + byte
                ? slot_at(object, index)
                : NULL;
        const Value part = slot ? slot->value : object->rest;
        if (part.kind != VALUE_CONSTANT)
            return value_merge_unknown(part, part);
        if (slot && part.number != 0)
            number |= ((uint64_t)part.number >> 8 * (offset + byte - slot->offset) & 0xFF)
                      << 8 * byte;
    }
    return value_constant(number_wrapped((int64_t)number, 8 * (uint32_t)size));
}

/* What is left of a slot from `offset` up to `end`. */
static Slot remnant(Slot slot, uint64_t offset, uint64_t end)
{
    if (slot.value.kind != VALUE_CONSTANT)
        slot.value = value_merge_unknown(slot.value, slot.value);
    else if (slot.value.number != 0)
        slot.value.number = number_wrapped(slot.value.number >> 8 * (offset - slot.offset),
                                           8 * (uint32_t)(end - offset));
    return (Slot){offset, end - offset, slot.value};
}

void store_write(Store *store, Object *object, uint64_t offset, uint64_t size, Value value)
{
    const uint32_t first = find_slot(object, offset);
    uint32_t end = first;
    while (end < object->slots->len && slot_at(object, end)->offset < offset + size)
        end++;
    if (object->is_pinned || size == 0 ||
        (first == end && value.kind == VALUE_DATA && object->rest.kind == VALUE_DATA))
        return;
    store->change_count++;
    if (store->open_attempts > 0) {
        const StoreChange change = {g_rc_box_acquire(object), offset, size,
                                    g_array_copy(object->slots)};
        g_array_append_val(store->journal, change);
    }
    Slot pieces[3];
    uint32_t count = 0;
    if (first < end && slot_at(object, first)->offset < offset)
        pieces[count++] = remnant(*slot_at(object, first), slot_at(object, first)->offset, offset);
    pieces[count++] = (Slot){offset, size, value};
    const Slot *last = first < end ? slot_at(object, end - 1) : NULL;
    if (last && last->offset + last->size > offset + size)
        pieces[count++] = remnant(*last, offset + size, last->offset + last->size);
    g_array_insert_vals(g_array_remove_range(object->slots, first, end - first), first, pieces,
                        count);
}

void store_copy(Store *store, Object *to, uint64_t to_offset, const Object *from,
                uint64_t from_offset, uint64_t size)
{
    g_autoptr(GArray) moved = g_array_new(FALSE, FALSE, sizeof(Slot));
    for (uint32_t i = find_slot(from, from_offset);
         i < from->slots->len && slot_at(from, i)->offset < from_offset + size; i++) {
        Slot slot = *slot_at(from, i);
        if (slot.offset < from_offset || slot.offset + slot.size > from_offset + size)
            slot = remnant(slot, MAX(slot.offset, from_offset),
                           MIN(slot.offset + slot.size, from_offset + size));
        g_array_append_val(moved, slot);
    }
    store_write(store, to, to_offset, size,
                from->holds_integers ? from->rest : value_unknown(VALUE_DATA));
    for (uint32_t i = 0; i < moved->len; i++) {
        const Slot slot = g_array_index(moved, Slot, i);
        store_write(store, to, slot.offset - from_offset + to_offset, slot.size, slot.value);
    }
}

void store_forget(Store *store, uint64_t first, uint64_t last, Value unknown)
{
    const Object *holder = store_find(store, first);
    for (GTreeNode *node =
             g_tree_lower_bound(store->objects, GSIZE_TO_POINTER(holder ? holder->start : first));
         node && (uintptr_t)g_tree_node_key(node) <= last; node = g_tree_node_next(node)) {
        Object *object = g_tree_node_value(node);
        const uint64_t offset = MAX(first, object->start) - object->start;
        if (object->holds_integers || object->slots->len > 0)
            store_write(store, object, offset, MIN(last - object->start + 1, object->size) - offset,
                        unknown);
    }
}

char *store_read_string(Store *store, uint64_t address)
{
    const Object *object = store_find(store, address);
    g_autoptr(GString) text = g_string_new(NULL);
    for (uint64_t offset = object ? address - object->start : 0;
         object && object->holds_integers && offset < object->size; offset++) {
        const Value byte = store_read(object, offset, 1);
        if (byte.kind != VALUE_CONSTANT)
            break;
        if (byte.number == 0)
            return g_strdup(text->str);
        g_string_append_c(text, (char)byte.number);
    }
    return NULL;
}

uint64_t store_add_string(Store *store, const char *text)
{
    Object *object = store_place(store, REGION_GLOBALS, strlen(text) + 1, 1);
    object->holds_integers = true;
    for (uint64_t offset = 0; offset < object->size; offset++)
        store_write(store, object, offset, 1, value_constant((int8_t)text[offset]));
    return object->start;
}

uint32_t store_begin(Store *store)
{
    store->open_attempts++;
    return store->journal->len;
}

void store_take_back(Store *store, uint32_t start)
{
    for (uint32_t i = store->journal->len; i > start; i--) {
        StoreChange *change = &g_array_index(store->journal, StoreChange, i - 1);
        GArray *newer = change->object->slots;
        change->object->slots = change->old_slots;
        change->old_slots = newer;
    }
    g_array_set_size(store->journal, start);
}

void store_end(Store *store)
{
    if (--store->open_attempts == 0)
        g_array_set_size(store->journal, 0);
}
