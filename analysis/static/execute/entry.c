/* Sets the machine up: where the program starts, with which arguments and --param values. */
#include "static/execute/machine.h"

#include "debuginfo/failure.h"
#include "debuginfo/spelling.h"

#include <pthread.h>
#include <string.h>

/* Interpreting recursion recurses. */
enum { STACK_BYTES = 512 << 20 };

bool machine_parameter(Machine *machine, const char *name, LLVMTypeRef type, Value *value)
{
    const double *number = g_hash_table_lookup(machine->parameters, name);
    if (!number || type_bits(type) == 0 || LLVMGetTypeKind(type) == LLVMPointerTypeKind)
        return false;
    g_hash_table_remove(machine->idle, name);
    *value = type_is_real(type) ? value_of_real(*number)
                                : value_constant(number_wrapped((int64_t)*number, type_bits(type)));
    return true;
}

void machine_pin(Machine *machine, Object *object, LLVMTypeRef type)
{
    Value value;
    if (!machine_parameter(machine, object->name, type, &value))
        return;
    store_write(&machine->store, object, 0, object->size, value);
    object->is_pinned = true;
}

static void define(Machine *machine, LLVMValueRef global)
{
    const LLVMLinkage linkage = LLVMGetLinkage(global);
    LLVMValueRef known = g_hash_table_lookup(machine->definitions, value_name(global));
    if (linkage != LLVMInternalLinkage && linkage != LLVMPrivateLinkage &&
        (!known || (LLVMIsDeclaration(known) && !LLVMIsDeclaration(global))))
        g_hash_table_insert(machine->definitions, g_strdup(value_name(global)), global);
}

/* Also gathers the names that --param can give values to. */
static void find_definitions(Machine *machine, GPtrArray *names)
{
    const GPtrArray *modules = machine->request.program->modules;
    for (uint32_t i = 0; i < modules->len; i++) {
        for (LLVMValueRef global = LLVMGetFirstGlobal(modules->pdata[i]); global;
             global = LLVMGetNextGlobal(global)) {
            define(machine, global);
            g_ptr_array_add(names, g_strdup(value_name(global)));
        }
        FOR_EACH_FUNCTION (function, modules->pdata[i]) {
            define(machine, function);
            for (uint32_t p = 0; p < LLVMCountParams(function); p++)
                g_ptr_array_add(names, g_strdup(value_name(LLVMGetParam(function, p))));
            FOR_EACH_BLOCK (block, function)
                FOR_EACH_INSTRUCTION (instruction, block)
                    if (LLVMIsAAllocaInst(instruction))
                        g_ptr_array_add(names, g_strdup(value_name(instruction)));
        }
    }
}

static bool add_parameter(Machine *machine, const char *text, GPtrArray *names, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, "=", 2);
    char *end = NULL;
    const double number = parts[0] && parts[1] ? g_ascii_strtod(g_strstrip(parts[1]), &end) : 0;
    if (!end || end == parts[1] || *end || !(number >= -0x1p53 && number <= 0x1p53) ||
        !*g_strstrip(parts[0]))
        return FAIL(error, "--param %s: the form is NAME=NUMBER, as in n=1000", text);
    if (!g_ptr_array_find_with_equal_func(names, parts[0], g_str_equal, NULL)) {
        Suggestion suggestion = {.typed = parts[0]};
        for (uint32_t i = 0; i < names->len; i++)
            if (*(const char *)names->pdata[i])
                suggestion_consider(&suggestion, names->pdata[i]);
        return FAIL(error, "--param %s: the program has no such argument or global%s%s%s", text,
                    suggestion.best ? "; did you mean '" : "",
                    suggestion.best ? suggestion.best : "", suggestion.best ? "'?" : "");
    }
    g_hash_table_add(machine->idle, g_strdup(parts[0]));
    g_hash_table_insert(machine->parameters, g_strdup(parts[0]), g_memdup2(&number, sizeof number));
    return true;
}

static bool is_called(const Machine *machine, LLVMValueRef function)
{
    const GPtrArray *modules = machine->request.program->modules;
    for (uint32_t i = 0; i < modules->len; i++) {
        LLVMValueRef local = LLVMGetNamedFunction(modules->pdata[i], value_name(function));
        for (LLVMUseRef use = local ? LLVMGetFirstUse(local) : NULL; use;
             use = LLVMGetNextUse(use)) {
            LLVMValueRef user = LLVMGetUser(use);
            if (!LLVMIsAInstruction(user) ||
                LLVMGetBasicBlockParent(LLVMGetInstructionParent(user)) != function)
                return true;
        }
    }
    return false;
}

/* Without a main, it is the chosen function, or the only one that nothing calls. */
static bool find_entry(Machine *machine, GError **error)
{
    machine->has_main = program_defines_main(machine->request.program);
    machine->entry = machine->has_main ? g_hash_table_lookup(machine->definitions, "main") : NULL;
    const GPtrArray *modules = machine->request.program->modules;
    const char *chosen = machine->request.function;
    g_autoptr(GString) roots = g_string_new(NULL);
    uint32_t count = machine->entry != NULL;
    for (uint32_t i = 0; !machine->has_main && i < modules->len; i++) {
        FOR_EACH_FUNCTION (function, modules->pdata[i]) {
            const char *name = LLVMIsDeclaration(function)
                                   ? NULL
                                   : places_function(&machine->places, function).function;
            if (!name || (chosen ? strcmp(name, chosen) != 0 : is_called(machine, function)))
                continue;
            g_string_append_printf(roots, "%s%s", count++ > 0 ? ", " : "", name);
            machine->entry = function;
        }
    }
    if (count == 0)
        return FAIL(
            error,
            "there is no main, and no other function to start from; name one with --function");
    return count == 1 || chosen ||
           FAIL(error, "there is no main; choose where to start with --function: %s", roots->str);
}

static void give_command_line(Machine *machine)
{
    const GPtrArray *words = machine->request.arguments;
    Store *store = &machine->store;
    Object *vector =
        store_place(store, REGION_GLOBALS, ((uint64_t)words->len + 3) * sizeof(uint64_t), 4096);
    vector->rest = value_constant(0);
    for (uint32_t i = 0; i <= words->len; i++)
        store_write(store, vector, i * sizeof(uint64_t), sizeof(uint64_t),
                    value_constant((int64_t)store_add_string(store, i == 0 ? "program"
                                                                           : words->pdata[i - 1])));
    const Value arguments[] = {
        value_constant(words->len + 1), value_constant((int64_t)vector->start),
        value_constant((int64_t)(vector->start + vector->size - sizeof(uint64_t)))};
    g_array_append_vals(machine->entry_arguments, arguments, G_N_ELEMENTS(arguments));
}

static void give_parameters(Machine *machine)
{
    for (uint32_t i = 0; i < LLVMCountParams(machine->entry); i++) {
        LLVMValueRef parameter = LLVMGetParam(machine->entry, i);
        Value value = {.kind = VALUE_MISSING, .name = value_name(parameter)};
        if (LLVMGetTypeKind(LLVMTypeOf(parameter)) == LLVMPointerTypeKind)
            value = machine_outside_array(machine, value_name(parameter), machine->entry);
        else if (!machine_parameter(machine, value_name(parameter), LLVMTypeOf(parameter),
                                    &value) &&
                 type_is_real(LLVMTypeOf(parameter)))
            value = value_unknown(VALUE_DATA);
        g_array_append_val(machine->entry_arguments, value);
    }
}

Machine *machine_new(const ExecutionRequest *request, GError **error)
{
    g_autoptr(Machine) machine = g_new(Machine, 1);
    *machine =
        (Machine){.constants = {machine_read_constant},
                  .request = *request,
                  .catalog = request->program->catalog,
                  .algebra = algebra_new(),
                  .definitions = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                  .addresses = g_hash_table_new(NULL, NULL),
                  .functions = g_hash_table_new(NULL, NULL),
                  .routines = g_hash_table_new_full(NULL, NULL, NULL, routine_free),
                  .idle = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                  .parameters = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
                  .entry_arguments = g_array_new(FALSE, FALSE, sizeof(Value)),
                  .opening_events = g_array_new(FALSE, FALSE, sizeof(Event)),
                  .model = model_new_body(),
                  .facts = g_ptr_array_new(),
                  .activations = g_ptr_array_new_with_free_func(g_free),
                  .is_watched = !request->function,
                  .notes = g_array_new(FALSE, FALSE, sizeof(Note)),
                  .noted = g_hash_table_new(NULL, NULL)};
    machine->body = machine->model;
    places_init(&machine->places, machine->catalog);
    store_init(&machine->store);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    find_definitions(machine, names);
    for (char *const *text = request->parameters; text && *text; text++)
        if (!add_parameter(machine, *text, names, error))
            return NULL;
    if (!find_entry(machine, error))
        return NULL;
    machine_place_globals(machine);
    if (machine->has_main)
        give_command_line(machine);
    else
        give_parameters(machine);
    return g_steal_pointer(&machine);
}

void machine_free(Machine *machine)
{
    if (!machine)
        return;
    GHashTable *tables[] = {machine->definitions, machine->addresses,  machine->functions,
                            machine->routines,    machine->parameters, machine->idle,
                            machine->noted};
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        g_hash_table_unref(tables[i]);
    g_array_unref(machine->entry_arguments);
    g_array_unref(machine->opening_events);
    g_array_unref(machine->notes);
    g_ptr_array_unref(machine->model);
    g_ptr_array_unref(machine->facts);
    g_ptr_array_unref(machine->activations);
    g_clear_error(&machine->error);
    store_clear(&machine->store);
    places_clear(&machine->places);
    algebra_free(machine->algebra);
    g_free(machine);
}

static void *run_entry(void *data)
{
    Machine *machine = data;
    for (uint32_t i = 0; machine->sink && i < machine->opening_events->len; i++)
        machine->sink->take(machine->sink, g_array_index(machine->opening_events, Event, i));
    Value results[MAX_MEMBERS];
    machine_call(machine, machine->entry, (const void *)machine->entry_arguments->data,
                 machine->entry_arguments->len, value_constant(1), results);
    if (machine->has_main && machine->halt == HALT_NONE && results[0].kind == VALUE_CONSTANT &&
        results[0].number != 0)
        machine_note(
            machine,
            (Note){.kind = NOTE_EXIT, .subject = machine->entry, .number = results[0].number});
    return NULL;
}

bool machine_run(Machine *machine, EventSink *sink, ExecutionEnding *ending, GError **error)
{
    machine->sink = sink;
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    const int fault = pthread_create(&thread, &attributes, run_entry, machine);
    pthread_attr_destroy(&attributes);
    if (fault != 0)
        return FAIL(error, "cannot start the analysis: %s; check ulimit -v", g_strerror(fault));
    pthread_join(thread, NULL);
    if (machine->halt == HALT_ERROR) {
        g_propagate_error(error, g_steal_pointer(&machine->error));
        return false;
    }
    *ending = monitor_is_stopped(machine->request.monitor) ? ENDING_INTERRUPTED
              : machine->halt == HALT_TOO_LARGE            ? ENDING_TOO_LARGE
                                                           : ENDING_FINISHED;
    return true;
}

const GPtrArray *machine_model(const Machine *machine)
{
    return machine->model;
}

Algebra *machine_algebra(const Machine *machine)
{
    return machine->algebra;
}
