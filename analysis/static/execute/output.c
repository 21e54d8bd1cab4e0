/* Where events go: into the model, or straight to a sink. */
#include "static/execute/machine.h"

#include "static/symbolic/evaluate.h"

enum { MAX_NODES = 400000, MAX_ALGEBRA = 200000 };

static bool is_streaming(const Machine *machine)
{
    return machine->sink && machine->store.open_attempts == 0;
}

static void add_node(Machine *machine, Node *node)
{
    g_ptr_array_add(machine->body, node);
    if (++machine->node_count > MAX_NODES && machine->halt == HALT_NONE)
        machine->halt = machine->sink ? HALT_LIFT_FAILED : HALT_TOO_LARGE;
}

void machine_emit(Machine *machine, EventKind kind, uint32_t id, Value address, Value size,
                  Value guard)
{
    const bool accesses = event_kind_accesses(kind);
    if (is_streaming(machine)) {
        machine->idle_steps *= !accesses;
        if (!machine->sink->take(machine->sink, event_make(kind, id, (uint64_t)address.number,
                                                           (uint64_t)size.number)))
            machine->halt = HALT_TOO_LARGE;
        return;
    }
    /* A rehearsal makes no nodes, but their number tells what unrolling would cost. */
    if (machine->rehearsals > 0 || (!accesses && !machine->sink)) {
        machine->node_count += accesses;
        return;
    }
    Node *node = g_new(Node, 1);
    *node = (Node){.guard = guard.kind == VALUE_SYMBOLIC ? guard.expr : NULL,
                   .kind = kind,
                   .id = id,
                   .address = value_expr(machine->algebra, address),
                   .size = value_expr(machine->algebra, size),
                   .activation = machine->activation};
    const int64_t origin[MAX_LEVELS] = {0};
    const Object *object = store_find(&machine->store, (uint64_t)expr_value(node->address, origin));
    if (!object)
        object = store_find(&machine->store, (uint64_t)(node->address->range.low / 2 +
                                                        node->address->range.high / 2));
    node->object = object ? object->id : EVENT_NO_ID;
    node->block_size = object ? object->size : 0;
    add_node(machine, node);
}

static bool has_accesses(const Node *node)
{
    for (uint32_t i = 0; node->body && i < node->body->len; i++)
        if (has_accesses(node->body->pdata[i]))
            return true;
    return !node->body && event_kind_accesses(node->kind);
}

void machine_emit_node(Machine *machine, Node *node)
{
    if (!has_accesses(node)) {
        model_free_node(node);
    } else if (!is_streaming(machine)) {
        add_node(machine, node);
    } else {
        machine->idle_steps = 0;
        machine->node_count = 0;
        if (!model_enumerate(node, machine->sink))
            machine->halt = HALT_TOO_LARGE;
        model_free_node(node);
    }
}

void machine_tidy(Machine *machine)
{
    if (!is_streaming(machine) || machine->facts->len > 0 ||
        algebra_size(machine->algebra) < MAX_ALGEBRA)
        return;
    algebra_free(machine->algebra);
    machine->algebra = algebra_new();
}

const Activation *machine_activate(Machine *machine, uint32_t scope)
{
    const Activation *outer = machine->activation;
    if (machine->sink || machine->rehearsals > 0 || scope == EVENT_NO_ID)
        return outer;
    Activation *activation = g_new(Activation, 1);
    *activation = (Activation){outer,
                               scope,
                               catalog_scope(machine->catalog, scope)->is_loop,
                               outer ? outer->depth + 1 : 0,
                               machine->level,
                               machine->iteration};
    g_ptr_array_add(machine->activations, activation);
    machine->activation = activation;
    if (machine->activations->len > 8 * MAX_NODES)
        machine->halt = HALT_TOO_LARGE;
    return outer;
}
