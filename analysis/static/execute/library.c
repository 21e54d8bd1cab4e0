/* Stands in for the functions that the program does not define. What it does not know gives an
 * unknown result, and may have written through its pointers. */
#include "static/execute/machine.h"

#include "debuginfo/failure.h"
#include "ir/allocators.h"

#include <math.h>
#include <string.h>

#define LARGEST_BLOCK (UINT64_C(1) << 42)

typedef struct {
    Machine *machine;
    const Instruction *instruction;
    const char *name; /* without "llvm." and a type suffix */
    const Value *arguments;
    uint32_t count;
    Value guard;
    Value result;
} Call;

static bool is_named(const Call *call, const char *names)
{
    const size_t length = strcspn(call->name, ".");
    for (const char *at = names; (at = strstr(at, " ")); at++)
        if (strncmp(at + 1, call->name, length) == 0 &&
            (at[1 + length] == ' ' || at[1 + length] == '\0'))
            return true;
    return false;
}

static Value argument(const Call *call, int32_t index)
{
    return index >= 0 && (uint32_t)index < call->count ? call->arguments[index] : value_constant(1);
}

static char *string_argument(const Call *call, int32_t index)
{
    const Value address = argument(call, index);
    return address.kind == VALUE_CONSTANT
               ? store_read_string(&call->machine->store, (uint64_t)address.number)
               : NULL;
}

static bool is_record_size(const Catalog *catalog, uint64_t size)
{
    for (uint32_t id = 0; id < catalog->records->len; id++)
        if (catalog_record(catalog, id)->size == size)
            return true;
    return false;
}

static Value place_block(Call *call, const Allocator *allocator, uint64_t size)
{
    Machine *machine = call->machine;
    const Value alignment = is_named(call, " aligned_alloc memalign") ? argument(call, 0)
                            : allocator->out != NO_ARGUMENT
                                ? argument(call, 1)
                                : value_constant(is_named(call, " valloc mmap mmap64") ? 4096 : 1);
    Object *block = store_place(
        &machine->store, REGION_HEAP, size,
        alignment.kind == VALUE_CONSTANT ? (uint64_t)CLAMP(alignment.number, 1, 1 << 30) : 1);
    block->holds_integers |= is_record_size(machine->catalog, size);
    if (is_named(call, " calloc"))
        block->rest = value_constant(0);
    const Value old = allocator->string != NO_ARGUMENT ? argument(call, allocator->string)
                                                       : argument(call, allocator->release);
    const Object *source =
        old.kind == VALUE_CONSTANT ? store_find(&machine->store, (uint64_t)old.number) : NULL;
    if (source)
        store_copy(&machine->store, block, 0, source, (uint64_t)old.number - source->start,
                   MIN(size, source->start + source->size - (uint64_t)old.number));
    return value_constant((int64_t)block->start);
}

/* The heap cannot be taken back, so a loop that uses it is not lifted. */
static bool manage_memory(Call *call)
{
    Machine *machine = call->machine;
    const Allocator *allocator = allocators_find(call->instruction->origin);
    if (!allocator)
        return false;
    if (machine->store.open_attempts > 0) {
        machine->halt = HALT_LIFT_FAILED;
        return true;
    }
    if (allocator_allocates(allocator)) {
        g_autofree char *text =
            allocator->string != NO_ARGUMENT ? string_argument(call, allocator->string) : NULL;
        const Value size =
            text ? value_constant((int64_t)strlen(text) + 1)
                 : value_apply(machine->algebra, ATOM_PRODUCT, argument(call, allocator->size),
                               argument(call, allocator->count));
        if (machine_insist(machine, size, call->instruction->origin))
            return true;
        /* A block of unknown size still has a place. */
        const uint64_t bytes =
            size.kind == VALUE_CONSTANT ? (uint64_t)size.number : UINT64_C(1) << 32;
        call->result =
            bytes <= LARGEST_BLOCK ? place_block(call, allocator, bytes) : value_constant(0);
    }
    if (argument(call, allocator->release).kind == VALUE_CONSTANT)
        store_free_block(&machine->store, (uint64_t)argument(call, allocator->release).number);
    if (allocator->out != NO_ARGUMENT) {
        machine_store(machine, argument(call, allocator->out), sizeof(uint64_t), true, call->result,
                      call->guard);
        call->result = value_constant(0);
    }
    return true;
}

static bool move_memory(Call *call)
{
    Machine *machine = call->machine;
    if (is_named(call, " memcpy memmove memset")) {
        machine_copy(machine, argument(call, 0), argument(call, 1), argument(call, 2),
                     is_named(call, " memset"), call->guard);
        call->result = argument(call, 0);
    } else if (is_named(call, " stacksave")) {
        call->result = value_constant((int64_t)machine->store.stack_start);
    } else if (is_named(call, " stackrestore") && argument(call, 0).kind == VALUE_CONSTANT) {
        store_unwind(&machine->store, (uint64_t)argument(call, 0).number);
    } else if (is_named(call, " __errno_location")) {
        call->result = value_constant((int64_t)machine->errno_address);
    } else if (is_named(call, " expect threadlocal")) {
        call->result = argument(call, 0);
    } else {
        return false;
    }
    return true;
}

static bool compute_integer(Call *call)
{
    Algebra *algebra = call->machine->algebra;
    const Value a = argument(call, 0);
    const uint32_t bits = call->instruction->bits;
    const uint64_t word = (uint64_t)value_zero_extend(algebra, a, MAX(1, bits)).number;
    if (is_named(call, " smin smax"))
        call->result = value_apply(algebra, is_named(call, " smin") ? ATOM_MIN : ATOM_MAX, a,
                                   argument(call, 1));
    else if (is_named(call, " abs labs llabs"))
        call->result =
            value_apply(algebra, ATOM_MAX, a, value_add(algebra, value_constant(0), -1, a));
    else if (!is_named(call, " ctpop ctlz cttz"))
        return false;
    else if (a.kind != VALUE_CONSTANT)
        call->result = value_merge_unknown(a, a);
    else
        call->result = value_constant(is_named(call, " ctpop") ? __builtin_popcountll(word)
                                      : word == 0              ? bits
                                      : is_named(call, " cttz")
                                          ? __builtin_ctzll(word)
                                          : __builtin_clzll(word) - (64 - (int64_t)bits));
    return true;
}

static bool compute_real(Call *call)
{
    static const struct {
        const char *names;
        double (*of_one)(double);
        double (*of_two)(double, double);
    } functions[] = {{" sqrt sqrtf", sqrt, NULL},  {" cbrt", cbrt, NULL},
                     {" log logf", log, NULL},     {" log2 log2f", log2, NULL},
                     {" log10", log10, NULL},      {" exp expf", exp, NULL},
                     {" exp2", exp2, NULL},        {" floor floorf", floor, NULL},
                     {" ceil ceilf", ceil, NULL},  {" round roundf", round, NULL},
                     {" fabs fabsf", fabs, NULL},  {" sin sinf", sin, NULL},
                     {" cos cosf", cos, NULL},     {" pow powf", NULL, pow},
                     {" fmin minnum", NULL, fmin}, {" fmax maxnum", NULL, fmax}};
    const uint32_t bits = call->instruction->bits;
    const Value a = argument(call, 0);
    const Value b = argument(call, 1);
    if (is_named(call, " fmuladd fma")) {
        call->result =
            bits ? value_compute_real(LLVMFAdd, bits, value_compute_real(LLVMFMul, bits, a, b),
                                      argument(call, 2))
                 : call->result;
        return true;
    }
    for (size_t i = 0; bits > 0 && i < G_N_ELEMENTS(functions); i++) {
        if (!is_named(call, functions[i].names))
            continue;
        const double real = functions[i].of_one ? functions[i].of_one(value_real(a))
                                                : functions[i].of_two(value_real(a), value_real(b));
        call->result = a.kind == VALUE_CONSTANT && b.kind == VALUE_CONSTANT
                           ? value_of_real(bits == 32 ? (double)(float)real : real)
                           : value_merge_unknown(a, b);
        return true;
    }
    return false;
}

static void parse_number(Call *call, const char *text)
{
    const bool takes_end = !is_named(call, " atoi atol atoll atof");
    const Value base = takes_end ? argument(call, 2) : value_constant(10);
    char *end = NULL;
    if (is_named(call, " atof strtod"))
        call->result = value_of_real(g_ascii_strtod(text, &end));
    else if (base.kind == VALUE_CONSTANT && base.number != 1 && (uint64_t)base.number <= 36)
        call->result = value_constant(number_wrapped(
            g_ascii_strtoll(text, &end, (uint32_t)base.number), MAX(8, call->instruction->bits)));
    if (takes_end && end)
        machine_store(call->machine, argument(call, 1), sizeof(uint64_t), true,
                      value_constant(argument(call, 0).number + (end - text)), call->guard);
}

/* Only a format that is one integer conversion. */
static bool scan_number(Call *call, const char *text)
{
    static const char *const formats[] = {"%d", "%u", "%i", "%ld", "%lu", "%zu", "%lld", "%llu"};
    g_autofree char *format = string_argument(call, 1);
    char *end = NULL;
    const int64_t number = g_ascii_strtoll(text, &end, 10);
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (g_strcmp0(format, formats[i]) != 0)
            continue;
        const uint32_t size = strlen(format) == 2 ? 4 : 8;
        call->result = value_constant(end != text);
        if (end != text)
            machine_store(call->machine, argument(call, 2), size, false,
                          value_constant(number_wrapped(number, 8 * size)), call->guard);
        return true;
    }
    return false;
}

static void demand_argument(const Call *call)
{
    Machine *machine = call->machine;
    const Position position =
        places_instruction(&machine->places, call->instruction->origin).position;
    g_autofree char *file = source_display_path(position.file);
    (void)FAIL(&machine->error,
               "%s:%u reads an argument that the program was not given; put its arguments after --",
               file, position.line);
    machine->halt = HALT_ERROR;
}

static bool read_string(Call *call)
{
    const bool parses =
        is_named(call, " atoi atol atoll atof strtol strtoll strtoul strtoull strtod sscanf");
    if (!parses && !is_named(call, " strlen strcmp getenv"))
        return false;
    g_autofree char *text = string_argument(call, 0);
    g_autofree char *other = is_named(call, " strcmp") ? string_argument(call, 1) : g_strdup("");
    if (parses && value_is(argument(call, 0), 0) && value_is(call->guard, 1))
        demand_argument(call);
    else if (!text || !other)
        call->result = value_unknown(argument(call, 0).kind == VALUE_OPAQUE ||
                                             argument(call, 0).kind == VALUE_SYMBOLIC
                                         ? VALUE_OPAQUE
                                         : VALUE_INPUT);
    else if (is_named(call, " sscanf"))
        return scan_number(call, text);
    else if (parses)
        parse_number(call, text);
    else if (is_named(call, " getenv"))
        call->result = value_constant(
            g_getenv(text) ? (int64_t)store_add_string(&call->machine->store, g_getenv(text)) : 0);
    else
        call->result =
            value_constant(is_named(call, " strlen") ? (int64_t)strlen(text) : strcmp(text, other));
    return text || !is_named(call, " sscanf");
}

static void call_unknown(Call *call, LLVMValueRef function)
{
    Machine *machine = call->machine;
    const bool only_reads = is_named(call, " printf fprintf puts fputs fwrite perror fopen") ||
                            g_str_has_prefix(value_name(function), "llvm.");
    for (uint32_t i = 0; i < call->count; i++) {
        const Value pointer = call->arguments[i];
        if (pointer.kind != VALUE_CONSTANT ||
            LLVMGetTypeKind(LLVMTypeOf(LLVMGetOperand(call->instruction->origin, i))) !=
                LLVMPointerTypeKind)
            continue;
        LLVMValueRef callback =
            g_hash_table_lookup(machine->functions, GSIZE_TO_POINTER(pointer.number));
        Object *object = store_find(&machine->store, (uint64_t)pointer.number);
        if (callback && !LLVMIsDeclaration(callback) && machine->is_watched)
            machine_note(machine,
                         (Note){NOTE_SKIPPED, call->instruction->origin, callback,
                                .cause = {.kind = VALUE_INPUT, .name = value_name(function)}});
        if (object && !only_reads)
            store_forget(&machine->store, (uint64_t)pointer.number,
                         object->start + object->size - 1,
                         (Value){.kind = VALUE_INPUT, .name = object->name});
    }
    if (is_named(call, " longjmp siglongjmp _longjmp fork __cxa_throw"))
        machine_give_up(machine, call->instruction->origin,
                        "it forks, throws or makes a long jump");
    if (is_named(call, " exit _exit _Exit abort __assert_fail") && !value_is(argument(call, 0), 0))
        machine_note(machine, (Note){.kind = NOTE_EXIT, .where = call->instruction->origin});
    if (is_named(call, " _setjmp setjmp __sigsetjmp"))
        call->result = value_constant(0);
}

Value machine_call_library(Machine *machine, const Instruction *instruction, LLVMValueRef function,
                           const Value *arguments, Value guard)
{
    static const char *const prefixes[] = {"llvm.", "__isoc99_", "__isoc23_"};
    Call call = {machine,
                 instruction,
                 value_name(function),
                 arguments,
                 instruction->arguments->len,
                 guard,
                 value_unknown(VALUE_INPUT)};
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++)
        if (g_str_has_prefix(call.name, prefixes[i]))
            call.name += strlen(prefixes[i]);
    if (!manage_memory(&call) && !move_memory(&call) && !compute_integer(&call) &&
        !compute_real(&call) && !read_string(&call))
        call_unknown(&call, function);
    return call.result;
}
