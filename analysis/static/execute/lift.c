/* Lifts a loop: finds a formula for each value that it carries from one iteration to the next, and
 * for the number of iterations, and then interprets its body once for all of them.
 *
 * A rehearsal with placeholders for the carried values suggests the formulas. The real pass, over a
 * counter with its true range, confirms them. The last, partial iteration then runs as ordinary
 * code, which gives the way out and the values after the loop. */
#include "static/execute/lift.h"

enum {
    MAX_ROUNDS = 12,
    SHALLOW_NEST = 4,
    SMALL_LOOP = 64,
    SMALL_UNROLLING = 256,
    EMPTY_LOOP = 100000,
    WORTH_STREAMING = 24
};

typedef enum { PASS_DONE, PASS_AGAIN, PASS_FAILED } Pass;

static void assign(const Lift *lift, const Carried *carried, Value value)
{
    if (carried->object)
        store_write(&lift->machine->store, carried->object, carried->offset, carried->size, value);
    else
        lift->frame->registers[g_array_index(lift->loop->header->phis, uint32_t, carried->phi)] =
            value;
}

static void add_carried(Lift *lift, Carried carried, bool is_real)
{
    carried.unknown = value_is_known(carried.first) && !is_real
                          ? value_constant(0)
                          : value_merge_unknown(carried.first, carried.first);
    carried.placeholder = expr_placeholder(lift->algebra);
    g_array_append_val(lift->carried, carried);
}

static void clear_carried(void *data)
{
    g_clear_pointer(&((Carried *)data)->object, object_release);
}

static bool is_carried(const Lift *lift, const StoreChange *change)
{
    FOR_EACH_CARRIED (carried, lift)
        if (carried->object == change->object && carried->offset == change->offset &&
            carried->size == change->size)
            return true;
    return false;
}

/* Notes what the pass has left in the carried values, and takes its changes to memory back. Returns
 * whether it wrote to memory that was not known to be carried. */
static bool end_pass(Lift *lift)
{
    Machine *machine = lift->machine;
    Value *phis = g_new0(Value, lift->loop->header->phis->len + 1);
    if (machine->halt == HALT_NONE)
        machine_join(machine, lift->frame, lift->loop->header, true, phis);
    FOR_EACH_CARRIED (carried, lift)
        carried->next = carried->object
                            ? store_read(carried->object, carried->offset, carried->size)
                            : phis[carried->phi];
    g_free(phis);

    const uint32_t known = lift->carried->len;
    for (uint32_t i = lift->journal_start; i < machine->store.journal->len; i++) {
        const StoreChange *change = &g_array_index(machine->store.journal, StoreChange, i);
        if (!change->object->is_released && !is_carried(lift, change))
            add_carried(lift,
                        (Carried){NO_REGISTER, g_rc_box_acquire(change->object), change->offset,
                                  change->size, .first = {0}},
                        false);
    }
    store_take_back(&machine->store, lift->journal_start);
    for (uint32_t i = known; i < lift->carried->len; i++) {
        Carried *carried = &g_array_index(lift->carried, Carried, i);
        carried->first = store_read(carried->object, carried->offset, carried->size);
        if (!value_is_known(carried->first))
            carried->unknown = carried->first;
    }
    return lift->carried->len > known;
}

static Pass rehearse(Lift *lift)
{
    Machine *machine = lift->machine;
    FOR_EACH_CARRIED (carried, lift)
        assign(lift, carried,
               has_formula(carried) ? value_of_expr(carried->placeholder) : carried->unknown);
    lift->frame->exit_cause = value_constant(0);
    machine->rehearsals++;
    const Value goes_on =
        machine_run_iteration(machine, lift->frame, lift->loop, value_constant(1));
    machine->rehearsals--;
    lift->exit_cause = lift->frame->exit_cause;
    const bool has_learnt = end_pass(lift);
    if (machine->halt != HALT_NONE || value_is(goes_on, 0))
        return PASS_FAILED;
    if (has_learnt)
        return PASS_AGAIN;
    if (!formulas_find(lift))
        return PASS_AGAIN;

    g_autoptr(GHashTable) replacements = g_hash_table_new(NULL, NULL);
    FOR_EACH_CARRIED (carried, lift)
        if (has_formula(carried))
            expr_add_replacement(
                replacements, carried->placeholder,
                value_expr(lift->algebra,
                           formula_value(lift, carried, value_of_expr(lift->iteration))));
    lift->goes_on =
        expr_substitute(lift->algebra, value_expr(lift->algebra, goes_on), replacements);
    lift->trips = trips_solve(lift->algebra, lift->goes_on, lift->iteration->terms[0].atom);
    return lift->trips.verdict == TRIPS_UNKNOWN ? PASS_FAILED : PASS_DONE;
}

static const Expr *goes_on_at(const Lift *lift, const Expr *iteration)
{
    g_autoptr(GHashTable) replacements = g_hash_table_new(NULL, NULL);
    expr_add_replacement(replacements, lift->iteration, iteration);
    return expr_substitute(lift->algebra, lift->goes_on, replacements);
}

static Pass perform(Lift *lift)
{
    Machine *machine = lift->machine;
    const Expr *counter = expr_counter(lift->algebra, machine->level, lift->trips.last);
    lift->node = g_new(Node, 1);
    *lift->node =
        (Node){.body = model_new_body(), .count = lift->trips.count, .level = machine->level};
    FOR_EACH_CARRIED (carried, lift)
        assign(lift, carried, formula_value(lift, carried, value_of_expr(counter)));

    const Machine outer = *machine;
    const uint32_t facts = machine->facts->len;
    trips_list_parts(goes_on_at(lift, counter), machine->facts);
    machine->body = lift->node->body;
    machine->level++;
    machine->innermost_count = lift->trips.count->range.high;
    const Value goes_on =
        machine_run_iteration(machine, lift->frame, lift->loop, value_constant(1));
    machine->body = outer.body;
    machine->level = outer.level;
    machine->innermost_count = outer.innermost_count;
    const bool has_learnt = end_pass(lift);
    g_ptr_array_set_size(machine->facts, (int)facts);
    if (machine->halt != HALT_NONE || !value_is(goes_on, 1))
        return PASS_FAILED;
    return has_learnt || !formulas_confirm(lift, value_of_expr(counter)) ? PASS_AGAIN : PASS_DONE;
}

static void discard_pass(Lift *lift)
{
    g_clear_pointer(&lift->node, model_free_node);
    machine_take_back_notes(lift->machine, lift->note_count);
    lift->machine->node_count = lift->node_count;
}

static bool loses_values(const Lift *lift)
{
    FOR_EACH_CARRIED (carried, lift)
        if (carried->unknown.kind == VALUE_OPAQUE)
            return true;
    return false;
}

/* Two passes at each level would double the work with every level. Within an outer loop's
 * rehearsal one will do, since that loop's real pass goes over everything again. */
static bool can_skip_real_pass(const Lift *lift)
{
    return lift->machine->rehearsals > 0 && lift->machine->store.open_attempts > SHALLOW_NEST &&
           !loses_values(lift);
}

/* Lifting loses the values that have no formula. Unrolling keeps them, at a price. */
static bool is_better_unrolled(const Lift *lift)
{
    const Machine *machine = lift->machine;
    if (!loses_values(lift) || !expr_is_constant(lift->trips.count))
        return false;
    const int64_t count = lift->trips.count->constant;
    const uint64_t nodes = machine->node_count - lift->node_count;
    if (machine->store.open_attempts > 1)
        return count <= SMALL_LOOP && nodes * (uint64_t)count <= SMALL_UNROLLING;
    return machine->request.is_thorough ||
           (nodes == 0 ? count <= EMPTY_LOOP
                       : count <= SMALL_LOOP && nodes * (uint64_t)count <= SMALL_UNROLLING);
}

static bool attempt(Lift *lift)
{
    for (uint32_t round = 0; round < MAX_ROUNDS; round++) {
        Pass pass = rehearse(lift);
        const uint64_t node_count = lift->machine->node_count;
        discard_pass(lift);
        if (pass == PASS_DONE &&
            (lift->trips.verdict == TRIPS_ENDLESS || lift->trips.count->range.high <= 0))
            return lift->trips.verdict == TRIPS_ENDLESS;
        if (pass == PASS_DONE && can_skip_real_pass(lift)) {
            lift->machine->node_count = node_count;
            return true;
        }
        pass = pass == PASS_DONE ? perform(lift) : pass;
        if (pass == PASS_DONE && !is_better_unrolled(lift))
            return true;
        discard_pass(lift);
        if (pass != PASS_AGAIN)
            return false;
    }
    return false;
}

/* Outside all lifts there is no going back for a value that had no formula. */
static void assign_final(const Lift *lift, const Carried *carried, Value value, Value guard)
{
    if (value.kind == VALUE_OPAQUE && lift->machine->store.open_attempts == 0)
        value = value_unknown(VALUE_DATA);
    assign(lift, carried,
           carried->object && lift->machine->rehearsals == 0
               ? value_select(lift->algebra, guard, value, carried->first)
               : value);
}

/* Returns false if the loop goes on after all, with its phis set for that. */
static bool finish(Lift *lift, Value guard)
{
    Machine *machine = lift->machine;
    if (lift->trips.verdict == TRIPS_ENDLESS) {
        FOR_EACH_CARRIED (carried, lift)
            assign(lift, carried, value_unknown(VALUE_DATA));
        machine_run_endless(machine, lift->frame, lift->loop, guard, lift->exit_cause);
        return true;
    }
    if (!machine->sink || lift->trips.count->range.high >= WORTH_STREAMING ||
        machine->node_count - lift->node_count >= WORTH_STREAMING)
        lift->loop->futile_lifts = 0;
    if (lift->node) {
        lift->node->guard = guard.kind == VALUE_SYMBOLIC ? guard.expr : NULL;
        machine_emit_node(machine, g_steal_pointer(&lift->node));
    }
    FOR_EACH_CARRIED (carried, lift)
        assign_final(lift, carried, formula_value(lift, carried, value_of_expr(lift->trips.count)),
                     guard);
    const uint32_t facts = machine->facts->len;
    trips_list_parts(expr_not(lift->algebra, goes_on_at(lift, lift->trips.count)), machine->facts);
    const Value goes_on = machine_run_iteration(machine, lift->frame, lift->loop, guard);
    g_ptr_array_set_size(machine->facts, (int)facts);
    if (machine->halt != HALT_NONE || !value_equals(goes_on, guard))
        return true;
    Value *phis = g_new0(Value, lift->loop->header->phis->len + 1);
    machine_join(machine, lift->frame, lift->loop->header, true, phis);
    FOR_EACH_CARRIED (carried, lift)
        if (!carried->object)
            assign(lift, carried, phis[carried->phi]);
    g_free(phis);
    return false;
}

bool machine_lift(Machine *machine, Frame *frame, CodeLoop *loop, Value guard)
{
    if (machine->level == MAX_LEVELS)
        return false;
    g_autoptr(GArray) carried = g_array_new(FALSE, FALSE, sizeof(Carried));
    g_array_set_clear_func(carried, clear_carried);
    Lift lift = {machine,
                 machine->algebra,
                 frame,
                 loop,
                 carried,
                 store_begin(&machine->store),
                 machine->notes->len,
                 machine->node_count,
                 .iteration = expr_placeholder(machine->algebra)};
    for (uint32_t i = 0; i < loop->header->phis->len; i++) {
        const uint32_t place = g_array_index(loop->header->phis, uint32_t, i);
        add_carried(&lift, (Carried){.phi = i, .first = frame->registers[place]},
                    g_hash_table_contains(frame->routine->real_registers, GUINT_TO_POINTER(place)));
    }
    const uint64_t change_count = machine->store.change_count;
    const uint64_t stack_start = machine->store.stack_start;
    const bool is_lifted = attempt(&lift);
    store_end(&machine->store);
    store_unwind(&machine->store, stack_start);
    machine->store.change_count = change_count;
    if (machine->halt == HALT_LIFT_FAILED)
        machine->halt = HALT_NONE;
    if (is_lifted)
        return finish(&lift, guard);
    for (uint32_t i = 0; i < loop->header->phis->len; i++)
        assign(&lift, &g_array_index(carried, Carried, i),
               g_array_index(carried, Carried, i).first);
    return false;
}
