/* Loads and stores, also at addresses that depend on counters. */
#include "static/execute/machine.h"

#include "static/symbolic/evaluate.h"

enum { MAX_TABLE_AXES = 4, MAX_TABLE_ENTRIES = 1 << 22, SHORT_LOOP = 16 };

/* The object whose contents are followed at that address, or NULL. */
static Object *find_followed(Machine *machine, uint64_t address, uint64_t size, bool is_pointer)
{
    Object *object = store_find(&machine->store, address);
    return object && address - object->start + size <= object->size &&
                   (is_pointer || object->holds_integers)
               ? object
               : NULL;
}

static Value load_at(Machine *machine, uint64_t address, uint64_t size, bool is_pointer)
{
    const Object *object = find_followed(machine, address, size, is_pointer);
    return object ? store_read(object, address - object->start, size) : value_unknown(VALUE_DATA);
}

/* An address as a start, plus a stride times each of a few indices. */
typedef struct {
    Machine *machine;
    uint64_t size;
    bool is_pointer;
    uint32_t axes;
    int64_t strides[MAX_TABLE_AXES];
    const Expr *indices[MAX_TABLE_AXES];
    int64_t slopes[MAX_TABLE_AXES]; /* of the loaded value */
} Table;

static bool find_axes(Table *table, const Expr *address)
{
    Algebra *algebra = table->machine->algebra;
    for (const Term *term = address->terms; term < address->terms + address->count; term++) {
        const int64_t stride = term->factor < 0 ? -term->factor : term->factor;
        uint32_t axis = 0;
        while (axis < table->axes && table->strides[axis] != stride)
            axis++;
        if (axis == MAX_TABLE_AXES)
            return false;
        if (axis == table->axes)
            table->indices[table->axes++] = expr_constant(algebra, 0);
        table->strides[axis] = stride;
        table->indices[axis] = expr_add(algebra, table->indices[axis], term->factor / stride,
                                        expr_of_atom(algebra, term->atom));
    }
    double entries = 1;
    for (uint32_t axis = 0; axis < table->axes; axis++)
        entries *=
            (double)table->indices[axis]->range.high - (double)table->indices[axis]->range.low + 1;
    return entries <= MAX_TABLE_ENTRIES;
}

static bool is_evenly_spaced(const Table *table, uint32_t axis, int64_t address, Value expected)
{
    if (axis == table->axes)
        return value_equals(
            load_at(table->machine, (uint64_t)address, table->size, table->is_pointer), expected);
    const Interval range = table->indices[axis]->range;
    for (int64_t i = 0; i <= range.high - range.low; i++)
        if (!is_evenly_spaced(table, axis + 1, address + i * table->strides[axis],
                              value_add(table->machine->algebra, expected, i,
                                        value_constant(table->slopes[axis]))))
            return false;
    return true;
}

/* A table whose entries are evenly spaced, as the row pointers of a matrix are, is a formula. */
static Value load_from_table(Machine *machine, const Expr *address, uint64_t size, bool is_pointer)
{
    Algebra *algebra = machine->algebra;
    const Value lowest = load_at(machine, (uint64_t)address->range.low, size, is_pointer);
    if (!value_is_known(lowest))
        return lowest;
    Table table = {.machine = machine, .size = size, .is_pointer = is_pointer};
    if (!find_axes(&table, address))
        return value_unknown(VALUE_OPAQUE);
    int64_t start = address->constant;
    for (uint32_t axis = 0; axis < table.axes; axis++)
        start += table.strides[axis] * table.indices[axis]->range.low;
    const Value first = load_at(machine, (uint64_t)start, size, is_pointer);
    Value value = first;
    for (uint32_t axis = 0; axis < table.axes; axis++) {
        const Value second =
            load_at(machine, (uint64_t)(start + table.strides[axis]), size, is_pointer);
        table.slopes[axis] = value_add(algebra, second, -1, first).number;
        value = value_add(algebra, value, table.slopes[axis],
                          value_of_expr(expr_offset(algebra, table.indices[axis],
                                                    -table.indices[axis]->range.low)));
    }
    return is_evenly_spaced(&table, 0, start, first) ? value : value_unknown(VALUE_OPAQUE);
}

Value machine_load(Machine *machine, Value address, uint64_t size, bool is_pointer)
{
    if (address.kind == VALUE_CONSTANT)
        return load_at(machine, (uint64_t)address.number, size, is_pointer);
    if (address.kind != VALUE_SYMBOLIC)
        return address.kind == VALUE_OPAQUE && !is_pointer ? value_unknown(VALUE_DATA) : address;
    if (!interval_is_any(address.expr->range) && !(address.expr->levels & LEVEL_PLACEHOLDER))
        return load_from_table(machine, address.expr, size, is_pointer);
    /* In a rehearsal, only the address's constant part hints at the object. */
    const Value hint = load_at(machine, (uint64_t)address.expr->constant, size, is_pointer);
    const bool is_placed = store_find(&machine->store, (uint64_t)address.expr->constant) != NULL;
    return value_is_known(hint) || (is_pointer && !is_placed) ? value_unknown(VALUE_OPAQUE)
                                                              : value_unknown(VALUE_DATA);
}

static void forget_range(Machine *machine, Value address, Value size)
{
    if (!value_is_known(address))
        return;
    const Interval first = value_expr(machine->algebra, address)->range;
    const Object *object = store_find(&machine->store, (uint64_t)first.low);
    const int64_t most =
        value_is_known(size) ? value_expr(machine->algebra, size)->range.high : INT64_MAX;
    if (!interval_is_any(first) && object && most > 0)
        store_forget(&machine->store, (uint64_t)first.low,
                     (uint64_t)first.high + MIN((uint64_t)most, object->size) - 1,
                     value_unknown(VALUE_DATA));
}

void machine_store(Machine *machine, Value address, uint64_t size, bool is_pointer, Value value,
                   Value guard)
{
    /* A counter in memory advances only if its loop goes on. A rehearsal takes that as given. */
    guard = machine->rehearsals > 0 ? value_constant(1) : guard;
    if (address.kind == VALUE_CONSTANT) {
        Object *object = find_followed(machine, (uint64_t)address.number, size, is_pointer);
        const uint64_t offset = object ? (uint64_t)address.number - object->start : 0;
        if (object)
            store_write(
                &machine->store, object, offset, size,
                value_select(machine->algebra, guard, value,
                             value_is(guard, 1) ? value : store_read(object, offset, size)));
        return;
    }
    /* A table of pointers, or a short one of sizes, is worth filling entry by entry. */
    const bool is_computable = value_is_known(value) || value.kind == VALUE_OPAQUE;
    const bool is_short_table =
        address.kind == VALUE_SYMBOLIC && machine->innermost_count <= SHORT_LOOP &&
        machine->level == 1 &&
        find_followed(machine, (uint64_t)address.expr->range.low, size, false);
    if (machine->rehearsals == 0 && is_computable && address.kind <= VALUE_OPAQUE &&
        (is_pointer || is_short_table))
        machine->halt = machine->store.open_attempts > 0 ? HALT_LIFT_FAILED : HALT_NONE;
    else
        forget_range(machine, address, value_constant((int64_t)size));
}

void machine_copy(Machine *machine, Value address, Value source, Value size, bool fills,
                  Value guard)
{
    const bool is_plain = address.kind == VALUE_CONSTANT && size.kind == VALUE_CONSTANT &&
                          source.kind == VALUE_CONSTANT && value_is(guard, 1);
    Object *to = is_plain
                     ? find_followed(machine, (uint64_t)address.number, (uint64_t)size.number, true)
                     : NULL;
    const Object *from =
        to && !fills ? find_followed(machine, (uint64_t)source.number, (uint64_t)size.number, true)
                     : NULL;
    if (from)
        store_copy(&machine->store, to, (uint64_t)address.number - to->start, from,
                   (uint64_t)source.number - from->start, (uint64_t)size.number);
    else if (to && fills && source.number == 0 && to->holds_integers)
        store_write(&machine->store, to, (uint64_t)address.number - to->start,
                    (uint64_t)size.number, source);
    else
        forget_range(machine, address, size);
}
