/* Runs functions block by block. Every block gets a guard, the condition under which it runs, so
 * that one pass in order serves for constant conditions and for those on counters alike. */
#include "static/execute/machine.h"

#include "debuginfo/failure.h"

#include <string.h>

enum {
    MAX_CALL_DEPTH = 100000,
    MAX_LIFTED_RECURSION = 24,
    MAX_MODEL_STEPS = 20000000,
    MAX_IDLE_STEPS = 100000000,
    STEPS_BETWEEN_CHECKS = 1 << 16,
    FEW = 16,
};

void machine_give_up(Machine *machine, LLVMValueRef where, const char *reason)
{
    if (machine->store.open_attempts > 0) {
        machine->halt = HALT_LIFT_FAILED;
        return;
    }
    machine_note(machine, (Note){.kind = NOTE_GAVE_UP, .where = where, .reason = reason});
    machine->halt = HALT_EXITED;
}

bool machine_insist(Machine *machine, Value unknown, LLVMValueRef where)
{
    if (unknown.kind == VALUE_OPAQUE && machine->store.open_attempts > 0) {
        machine->halt = HALT_LIFT_FAILED;
    } else if (unknown.kind == VALUE_MISSING) {
        const Position position = places_instruction(&machine->places, where).position;
        g_autofree char *file = source_display_path(position.file);
        (void)FAIL(&machine->error,
                   "%s:%u depends on the value of %s; give it with --param %s=VALUE", file,
                   position.line, unknown.name, unknown.name);
        machine->halt = HALT_ERROR;
    }
    return machine->halt != HALT_NONE;
}

Value machine_decide(const Machine *machine, Value condition)
{
    if (condition.kind != VALUE_SYMBOLIC || machine->facts->len == 0)
        return condition;
    if (g_ptr_array_find(machine->facts, condition.expr, NULL))
        return value_constant(1);
    return g_ptr_array_find(machine->facts, expr_not(machine->algebra, condition.expr), NULL)
               ? value_constant(0)
               : condition;
}

static Value both(Machine *machine, Value a, Value b)
{
    return machine_decide(machine, value_apply(machine->algebra, ATOM_BOTH, a, b));
}

static Value either(Machine *machine, Value a, Value b)
{
    Algebra *algebra = machine->algebra;
    if (value_is(a, 0))
        return b;
    return value_not(algebra, both(machine, value_not(algebra, a), value_not(algebra, b)));
}

/* A guard, less what it shares with the guard of the branch that made it. */
static Value relative(Value guard, Value base)
{
    const Atom *atom = guard.kind == VALUE_SYMBOLIC ? expr_as_atom(guard.expr, ATOM_BOTH) : NULL;
    return atom && base.kind == VALUE_SYMBOLIC && atom->operands[0] == base.expr
               ? value_of_expr(atom->operands[1])
               : guard;
}

/* `i < n && a[i] > 0` is data, but keeps the bound that it has. */
static Value merge(Machine *machine, Value condition, Value taken, Value other, bool is_condition)
{
    const bool gates = condition.kind == VALUE_SYMBOLIC && is_condition;
    if (gates && taken.kind >= VALUE_INPUT && other.kind == VALUE_CONSTANT)
        return (Value){VALUE_GATED, other.number, {condition.expr}};
    if (gates && other.kind >= VALUE_INPUT && taken.kind == VALUE_CONSTANT)
        return (Value){VALUE_GATED, taken.number, {expr_not(machine->algebra, condition.expr)}};
    return value_select(machine->algebra, condition, taken, other);
}

/* Whether the phi only passes the value of `a && b` on to the block's own branch. */
static bool feeds_branch(const CodeBlock *block, uint32_t phi)
{
    return g_array_index(block->phis, uint32_t, phi) == block->condition &&
           block->cases->len == 0 && block->exits->len == 2;
}

Passage machine_join(Machine *machine, const Frame *frame, const CodeBlock *block,
                     bool by_back_edges, Value *phis)
{
    Passage passage = {value_constant(0), false};
    const Value base = frame->block_guards[block->dominator->index];
    const Edge *first = NULL;
    for (uint32_t e = 0; e < block->entries->len; e++) {
        const Edge *edge = block->entries->pdata[e];
        const Passage entry = frame->edges[edge->index];
        passage.may_happen |= edge->is_back == by_back_edges && entry.may_happen;
        if (edge->is_back != by_back_edges || !passage_is_open(entry))
            continue;
        for (uint32_t i = 0; i < block->phis->len; i++)
            phis[i] =
                !first ? frame->registers[edge->moves[i]]
                       : merge(machine, relative(entry.guard, base),
                               frame->registers[edge->moves[i]], phis[i], feeds_branch(block, i));
        passage.guard = first && block->rejoins && !by_back_edges
                            ? base
                            : either(machine, passage.guard, entry.guard);
        first = first ? first : edge;
    }
    for (uint32_t e = 0; first && passage.may_happen && e < block->entries->len; e++) {
        const Edge *edge = block->entries->pdata[e];
        for (uint32_t i = 0; edge->is_back == by_back_edges &&
                             frame->edges[edge->index].may_happen && i < block->phis->len;
             i++)
            if (edge->moves[i] != first->moves[i] && !feeds_branch(block, i))
                phis[i] = value_unknown(VALUE_DATA);
    }
    /* Once the ways have met, the assumption no longer decides whether control is here. */
    passage.may_happen &= !block->rejoins || !first;
    return passage;
}

static void set_exit(Frame *frame, const CodeBlock *block, uint32_t successor, Passage passage)
{
    frame->edges[((const Edge *)block->exits->pdata[successor])->index] = passage;
}

static bool leads_to_doom(const CodeBlock *block, uint32_t successor)
{
    return ((const Edge *)block->exits->pdata[successor])->to->is_doomed && !block->is_doomed;
}

/* Error paths are taken only if that is certain. */
static void branch_on_known(Machine *machine, Frame *frame, const CodeBlock *block, Value condition,
                            Passage passage)
{
    const bool is_switch = LLVMIsASwitchInst(block->terminator) != NULL;
    Value is_first = value_constant(1);
    frame->has_tested_exit |= block->leaves_loop;
    for (uint32_t i = 1; i < block->exits->len; i++) {
        Value takes =
            is_switch ? value_compare(machine->algebra, LLVMIntEQ, 64, condition,
                                      value_constant(g_array_index(block->cases, int64_t, i - 1)))
                      : value_not(machine->algebra, condition);
        takes = machine_decide(machine, takes);
        if (takes.kind == VALUE_SYMBOLIC &&
            (leads_to_doom(block, i) || (!is_switch && leads_to_doom(block, 0))))
            takes = value_constant(!leads_to_doom(block, i));
        set_exit(frame, block, i,
                 (Passage){both(machine, passage.guard, takes),
                           passage.may_happen && !value_is(takes, 0)});
        is_first = both(machine, is_first, value_not(machine->algebra, takes));
    }
    set_exit(frame, block, 0,
             (Passage){both(machine, passage.guard, is_first),
                       passage.may_happen && !value_is(is_first, 0)});
}

static void branch_on_unknown(Machine *machine, Frame *frame, const CodeBlock *block,
                              Value condition, Passage passage)
{
    const Assumption assumption = block->assumption;
    const bool is_error_check = !assumption.matters && !assumption.others_may_happen;
    if (!is_error_check && machine_insist(machine, condition, block->terminator))
        return;
    if (assumption.matters)
        machine_note(machine, (Note){NOTE_ASSUMED, block->terminator,
                                     .number = assumption.successor, .cause = condition});
    frame->has_assumed |= !is_error_check;
    if (block->leaves_loop)
        frame->exit_cause = condition;
    if (condition.kind == VALUE_GATED) {
        const Value assumed = value_constant(assumption.successor == 0);
        branch_on_known(machine, frame, block,
                        value_select(machine->algebra, value_of_expr(condition.expr), assumed,
                                     value_constant(condition.number)),
                        passage);
    }
    for (uint32_t i = 0; i < block->exits->len; i++) {
        Passage *exit = &frame->edges[((const Edge *)block->exits->pdata[i])->index];
        if (condition.kind != VALUE_GATED)
            *exit = i == assumption.successor ? passage : (Passage){value_constant(0), false};
        exit->may_happen |= assumption.others_may_happen;
    }
}

static void give_back(Machine *machine, Frame *frame, const CodeBlock *block, Passage passage)
{
    for (uint32_t i = 0; block->condition != NO_REGISTER && i < frame->routine->result_members;
         i++) {
        const Value value = frame->registers[block->condition + i];
        frame->results[i] = frame->has_returned ? value_select(machine->algebra, passage.guard,
                                                               value, frame->results[i])
                                                : value;
    }
    frame->has_returned = true;
}

static void finish_block(Machine *machine, Frame *frame, const CodeBlock *block, Passage passage)
{
    if (LLVMIsAUnreachableInst(block->terminator)) {
        machine->halt = machine->store.open_attempts > 0 ? HALT_LIFT_FAILED : HALT_EXITED;
    } else if (block->exits->len == 0) {
        give_back(machine, frame, block, passage);
    } else if (block->condition == NO_REGISTER) {
        /* The second way of an invoke is that of an exception. */
        for (uint32_t i = 0; i < block->exits->len; i++)
            set_exit(frame, block, i, i == 0 ? passage : (Passage){value_constant(0), false});
    } else if (value_is_known(frame->registers[block->condition])) {
        branch_on_known(machine, frame, block, frame->registers[block->condition], passage);
    } else {
        branch_on_unknown(machine, frame, block, frame->registers[block->condition], passage);
    }
}

static void check_limits(Machine *machine, const CodeBlock *block)
{
    Monitor *monitor = machine->request.monitor;
    machine->idle_steps += STEPS_BETWEEN_CHECKS;
    if (!machine->sink)
        monitor->progress(monitor, "finding the loops");
    if (monitor_is_stopped(monitor))
        machine->halt = HALT_INTERRUPTED;
    else if (!machine->request.is_thorough && machine->steps > MAX_MODEL_STEPS)
        machine->halt = HALT_TOO_LARGE;
    else if (machine->idle_steps > MAX_IDLE_STEPS)
        machine_give_up(machine, block->terminator, "100 million steps pass without an access");
}

static void run_block(Machine *machine, Frame *frame, const CodeBlock *block, Passage passage)
{
    if (++machine->steps % STEPS_BETWEEN_CHECKS == 0)
        check_limits(machine, block);
    for (uint32_t i = 0; i < block->instructions->len && machine->halt == HALT_NONE; i++)
        machine_execute(machine, frame, &g_array_index(block->instructions, Instruction, i),
                        passage.guard);
    if (machine->halt == HALT_NONE)
        finish_block(machine, frame, block, passage);
}

static Passage enter_block(Machine *machine, Frame *frame, const CodeBlock *block)
{
    Value few[FEW];
    Value *phis = block->phis->len <= FEW ? few : g_new(Value, block->phis->len);
    const Passage passage = machine_join(machine, frame, block, false, phis);
    for (uint32_t i = 0; passage_is_open(passage) && i < block->phis->len; i++)
        frame->registers[g_array_index(block->phis, uint32_t, i)] = phis[i];
    if (phis != few)
        g_free(phis);
    return passage;
}

Value machine_run_iteration(Machine *machine, Frame *frame, CodeLoop *loop, Value guard)
{
    for (uint32_t m = 0; m < loop->members->len && machine->halt == HALT_NONE; m++) {
        const CodeBlock *block = loop->members->pdata[m];
        const Passage passage =
            m == 0 ? (Passage){guard, false} : enter_block(machine, frame, block);
        const GPtrArray *exits = block->loop == loop ? block->exits : block->loop->exits;
        frame->block_guards[block->index] = passage.guard;
        for (uint32_t e = 0; !passage_is_open(passage) && e < exits->len; e++)
            frame->edges[((const Edge *)exits->pdata[e])->index] = passage;
        if (passage_is_open(passage) && block->loop == loop)
            run_block(machine, frame, block, passage);
        else if (passage_is_open(passage))
            machine_run_loop(machine, frame, block->loop, passage.guard);
    }
    Value goes_on = value_constant(0);
    for (uint32_t e = 0; machine->halt == HALT_NONE && e < loop->header->entries->len; e++) {
        const Edge *edge = loop->header->entries->pdata[e];
        if (edge->is_back)
            goes_on = either(machine, goes_on, frame->edges[edge->index].guard);
    }
    return goes_on;
}

static Routine *need_routine(Machine *machine, LLVMValueRef function)
{
    Routine *routine = g_hash_table_lookup(machine->routines, function);
    if (!routine) {
        routine = routine_new(function, &machine->constants);
        g_hash_table_insert(machine->routines, function, routine);
    }
    return routine;
}

/* A struct that is passed by value is the callee's own copy. --param stands in for what is not
 * known, and overrides what the chosen function is given. */
static Value receive(Machine *machine, LLVMValueRef function, uint32_t index, Value argument,
                     bool is_chosen)
{
    LLVMValueRef parameter = LLVMGetParam(function, index);
    LLVMAttributeRef by_value = value_attribute(function, index + 1, "byval");
    if (by_value) {
        const uint64_t size =
            LLVMABISizeOfType(LLVMGetModuleDataLayout(LLVMGetGlobalParent(function)),
                              LLVMGetTypeAttributeValue(by_value));
        Object *copy = store_place(&machine->store, REGION_STACK, size, sizeof(uint64_t));
        copy->holds_integers = true;
        machine_copy(machine, value_constant((int64_t)copy->start), argument,
                     value_constant((int64_t)size), false, value_constant(1));
        return value_constant((int64_t)copy->start);
    }
    if (is_chosen || argument.kind == VALUE_INPUT)
        machine_parameter(machine, value_name(parameter), LLVMTypeOf(parameter), &argument);
    if (argument.kind == VALUE_INPUT && !argument.name && *value_name(parameter))
        argument.name = value_name(parameter);
    return argument;
}

static void run_frame(Machine *machine, Frame *frame, const Value *arguments, uint32_t count,
                      Value guard)
{
    Routine *routine = frame->routine;
    const char *chosen = machine->request.function;
    const bool was_watched = machine->is_watched;
    const bool is_chosen =
        !was_watched && routine->scope != EVENT_NO_ID &&
        strcmp(catalog_scope(machine->catalog, routine->scope)->function, chosen) == 0;
    for (uint32_t i = 0; i < MIN(count, LLVMCountParams(routine->function)); i++)
        frame->registers[i] = receive(machine, routine->function, i, arguments[i], is_chosen);
    const Activation *outer = machine_activate(machine, routine->scope);
    machine->is_watched |= is_chosen;
    machine->call_depth++;
    routine->active_calls++;
    machine_run_iteration(machine, frame, routine->loops->pdata[0], guard);
    routine->active_calls--;
    machine->call_depth--;
    machine->is_watched = was_watched;
    machine->activation = outer;
}

void machine_call(Machine *machine, LLVMValueRef function, const Value *arguments, uint32_t count,
                  Value guard, Value *results)
{
    Routine *routine = need_routine(machine, function);
    LLVMValueRef start = LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function));
    for (uint32_t i = 0; i < MAX_MEMBERS; i++)
        results[i] = value_unknown(VALUE_DATA);
    if (routine->is_irreducible) {
        machine_note(machine, (Note){NOTE_SKIPPED, start, .subject = function});
        return;
    }
    if (machine->call_depth > MAX_CALL_DEPTH ||
        (machine->store.open_attempts > 0 && routine->active_calls > MAX_LIFTED_RECURSION)) {
        machine_give_up(machine, start, "calls are nested 100,000 deep");
        return;
    }
    Frame frame = {.routine = routine,
                   .registers =
                       g_memdup2(routine->registers->data, routine->registers->len * sizeof(Value)),
                   .edges = g_new0(Passage, routine->edges->len),
                   .block_guards = g_new0(Value, routine->blocks->len)};
    memcpy(frame.results, results, sizeof frame.results);
    const uint64_t stack_start = machine->store.stack_start;
    run_frame(machine, &frame, arguments, count, guard);
    store_unwind(&machine->store, stack_start);
    memcpy(results, frame.results, sizeof frame.results);
    g_free(frame.registers);
    g_free(frame.edges);
    g_free(frame.block_guards);
}
