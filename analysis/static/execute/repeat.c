/* Runs a loop: lifted if it can be, else iteration by iteration, or once if it has no known end. */
#include "static/execute/machine.h"

enum { MAX_UNROLLED_IN_LIFT = 2048, ALWAYS_TRIED = 3 };

static Value *phi_register(const Frame *frame, const CodeLoop *loop, uint32_t phi)
{
    return &frame->registers[g_array_index(loop->header->phis, uint32_t, phi)];
}

/* Leaves the loop by its first way out that is no error path. */
static void force_exit(Machine *machine, Frame *frame, const CodeLoop *loop, Value guard,
                       Value cause)
{
    bool has_left = false;
    machine_note(machine, (Note){NOTE_ENDLESS, loop->header->terminator, .number = loop->scope,
                                 .cause = cause});
    for (uint32_t e = 0; e < loop->exits->len; e++) {
        const Edge *edge = loop->exits->pdata[e];
        const bool is_taken = !has_left && !edge->to->is_doomed;
        frame->edges[edge->index] = (Passage){is_taken ? guard : value_constant(0), false};
        has_left |= is_taken;
    }
    for (uint32_t i = 0; i < loop->header->phis->len; i++)
        *phi_register(frame, loop, i) = value_unknown(VALUE_DATA);
    if (!has_left)
        machine->halt = machine->store.open_attempts > 0 ? HALT_LIFT_FAILED : HALT_EXITED;
}

void machine_run_endless(Machine *machine, Frame *frame, CodeLoop *loop, Value guard, Value cause)
{
    const Value unknown = cause.kind == VALUE_INPUT ? cause : value_unknown(VALUE_DATA);
    for (uint32_t i = 0; i < loop->header->phis->len; i++)
        *phi_register(frame, loop, i) = unknown;
    machine_run_iteration(machine, frame, loop, guard);
    if (machine->halt == HALT_NONE)
        force_exit(machine, frame, loop, guard, cause);
}

/* The loop's state at some earlier iteration. If it comes again, the loop never ends. */
typedef struct {
    Value *phis;
    uint64_t change_count;
} Checkpoint;

static bool has_come_round(const Machine *machine, Checkpoint *checkpoint, const Value *phis,
                           uint32_t count, uint64_t iteration)
{
    bool is_same = iteration > 1 && checkpoint->change_count == machine->store.change_count;
    for (uint32_t i = 0; is_same && i < count; i++)
        is_same = value_is_known(phis[i]) ? value_equals(phis[i], checkpoint->phis[i])
                                          : phis[i].kind == checkpoint->phis[i].kind;
    if ((iteration & (iteration - 1)) == 0) {
        checkpoint->change_count = machine->store.change_count;
        for (uint32_t i = 0; i < count; i++)
            checkpoint->phis[i] = phis[i];
    }
    return is_same;
}

static void unroll(Machine *machine, Frame *frame, CodeLoop *loop, Value guard)
{
    const uint32_t count = loop->header->phis->len;
    Value *phis = g_new0(Value, 2 * (size_t)count + 1);
    Checkpoint checkpoint = {phis + count, 0};
    for (uint64_t iteration = 1; machine->halt == HALT_NONE; iteration++) {
        machine->iteration = iteration;
        frame->has_tested_exit = false;
        frame->exit_cause = value_constant(0);
        const Value goes_on = machine_run_iteration(machine, frame, loop, guard);
        if (machine->halt != HALT_NONE || value_is(goes_on, 0))
            break;
        if (!value_equals(goes_on, guard) ||
            (machine->store.open_attempts > 0 && iteration > MAX_UNROLLED_IN_LIFT)) {
            machine->halt = HALT_LIFT_FAILED;
            break;
        }
        machine_join(machine, frame, loop->header, true, phis);
        const bool only_data_ends_it =
            !frame->has_tested_exit &&
            (!value_is_known(frame->exit_cause) || loop->exits->len == 0);
        if (only_data_ends_it || has_come_round(machine, &checkpoint, phis, count, iteration)) {
            force_exit(machine, frame, loop, guard, frame->exit_cause);
            break;
        }
        for (uint32_t i = 0; i < count; i++)
            *phi_register(frame, loop, i) = phis[i];
    }
    g_free(phis);
}

/* Where a loop is entered again and again in vain, it is tried ever more seldom. */
static bool is_worth_lifting(const Machine *machine, CodeLoop *loop)
{
    if (machine->store.open_attempts > 0)
        return true;
    const uint32_t futile = loop->futile_lifts++;
    return futile < ALWAYS_TRIED || (futile & (futile - 1)) == 0;
}

/* A single way out is taken whenever the loop is entered, however the formulas look. */
static void settle_exit(Frame *frame, const CodeLoop *loop, Value guard)
{
    Passage *only = NULL;
    for (uint32_t e = 0; e < loop->exits->len; e++) {
        Passage *exit = &frame->edges[((const Edge *)loop->exits->pdata[e])->index];
        if (passage_is_open(*exit) && only)
            return;
        only = passage_is_open(*exit) ? exit : only;
    }
    if (only)
        only->guard = guard;
}

void machine_run_loop(Machine *machine, Frame *frame, CodeLoop *loop, Value guard)
{
    const bool had_tested_exit = frame->has_tested_exit;
    const Value exit_cause = frame->exit_cause;
    const uint64_t iteration = machine->iteration;
    machine_tidy(machine);
    const Activation *outer = machine_activate(machine, loop->scope);
    if (!is_worth_lifting(machine, loop) || !machine_lift(machine, frame, loop, guard))
        unroll(machine, frame, loop, guard);
    settle_exit(frame, loop, guard);
    machine->activation = outer;
    machine->iteration = iteration;
    frame->has_tested_exit = had_tested_exit;
    frame->exit_cause = exit_cause;
}
