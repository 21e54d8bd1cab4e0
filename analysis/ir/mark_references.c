/* Finds the references among instructions, and marks their accesses.
 *
 * A mark follows its access, so one that faults is not counted. */
#include "ir/addressing.h"
#include "ir/marker.h"
#include "ir/openmp.h"

#include <string.h>

/* One side of an instruction: what it reads, or what it writes. */
typedef struct {
    LLVMValueRef address;
    LLVMValueRef size;
    ExpressionHint hint;
} Touch;

static bool is_reference(const Marker *marker, LLVMValueRef address)
{
    LLVMTypeRef type = LLVMTypeOf(address);
    return LLVMGetTypeKind(type) == LLVMPointerTypeKind && LLVMGetPointerAddressSpace(type) == 0 &&
           !g_hash_table_contains(marker->register_variables, value_base(address)) &&
           !openmp_is_bookkeeping(value_base(address));
}

static char *make_label(Touch touch)
{
    LLVMValueRef base = value_base(touch.address);
    if (LLVMIsAAllocaInst(base) || LLVMIsAGlobalVariable(base))
        return marker_variable_name(base);
    return g_strdup(touch.hint.is_write ? "(store)" : "(load)");
}

static uint32_t add_record(Marker *marker, LLVMTypeRef type)
{
    g_autofree char *name = addressing_struct_name(type);
    return catalog_add_record(
        marker->catalog, (CatalogRecord){name, (uint32_t)LLVMABISizeOfType(marker->layout, type)});
}

static void mark_touch(Marker *marker, LLVMValueRef instruction, EventKind kind, Touch touch)
{
    const Place place = places_instruction(&marker->places, instruction);
    Membership member = addressing_membership(marker->layout, touch.address, touch.hint.is_copy);
    /* A copy has two addresses, and an EVENT_RECORD could serve only one. */
    if (member.start && kind != EVENT_ACCESS)
        member = (Membership){0};
    g_autofree char *label = make_label(touch);
    const CatalogReference reference = {
        .position = place.position,
        .function = place.function,
        .function_line = place.function_line,
        .label = label,
        .hint = touch.hint,
        .ordinal =
            marker_next_ordinal(marker, touch.hint.is_write ? "write" : "read", place.position),
        .record = member.type ? add_record(marker, member.type) : CATALOG_NONE,
        .offset = member.start ? CATALOG_NONE : (uint32_t)member.offset};
    if (member.start)
        marker_emit(marker, EVENT_RECORD, 0, member.start, NULL);
    marker_emit(marker, kind, catalog_add_reference(marker->catalog, reference), touch.address,
                touch.size);
}

static void mark_scalar(Marker *marker, LLVMValueRef instruction, LLVMValueRef address,
                        LLVMValueRef value, bool reads, bool writes)
{
    if (!is_reference(marker, address))
        return;
    Touch touch = {address,
                   marker_constant(marker, LLVMStoreSizeOfType(marker->layout, LLVMTypeOf(value))),
                   {0}};
    marker_move_after(marker, instruction);
    if (reads) {
        touch.hint = (ExpressionHint){.later_subscripts = addressing_later_subscripts(instruction)};
        mark_touch(marker, instruction, EVENT_ACCESS, touch);
    }
    if (writes) {
        touch.hint = (ExpressionHint){.is_write = true};
        mark_touch(marker, instruction, EVENT_ACCESS, touch);
    }
}

static bool is_one_of(const char *name, const char *function, const char *intrinsic_prefix)
{
    return strcmp(name, function) == 0 || g_str_has_prefix(name, intrinsic_prefix);
}

/* Clang keeps a local array's initial values in a hidden constant. */
static bool is_initializer(LLVMValueRef address)
{
    LLVMValueRef base = value_base(address);
    return LLVMIsAGlobalVariable(base) && g_str_has_prefix(value_name(base), "__const.");
}

static void mark_bulk(Marker *marker, LLVMValueRef call)
{
    const char *name = call_target_name(call);
    const bool copies = is_one_of(name, "memcpy", "llvm.memcpy.") ||
                        is_one_of(name, "memmove", "llvm.memmove.") || strcmp(name, "mempcpy") == 0;
    if ((!copies && !is_one_of(name, "memset", "llvm.memset.")) ||
        LLVMGetNumArgOperands(call) < 3 ||
        LLVMGetTypeKind(LLVMTypeOf(LLVMGetOperand(call, 2))) != LLVMIntegerTypeKind ||
        !marker_move_after(marker, call))
        return;
    const Touch from = {LLVMGetOperand(call, 1), LLVMGetOperand(call, 2), {.is_copy = true}};
    const Touch to = {LLVMGetOperand(call, 0), from.size, {.is_copy = true, .is_write = true}};
    const bool writes = is_reference(marker, to.address);
    const bool reads =
        copies && is_reference(marker, from.address) && (writes || !is_initializer(from.address));
    if (reads)
        mark_touch(marker, call, writes ? EVENT_COPY_FROM : EVENT_ACCESS, from);
    if (writes)
        mark_touch(marker, call, reads ? EVENT_COPY_TO : EVENT_ACCESS, to);
}

/* A struct that is passed by value is read by the call itself. */
static void mark_struct_arguments(Marker *marker, LLVMValueRef call)
{
    for (uint32_t i = 0; i < LLVMGetNumArgOperands(call); i++) {
        LLVMAttributeRef by_value = value_attribute(call, i + 1, "byval");
        if (!by_value || !is_reference(marker, LLVMGetOperand(call, i)))
            continue;
        const uint64_t size =
            LLVMABISizeOfType(marker->layout, LLVMGetTypeAttributeValue(by_value));
        marker_move_before(marker, call, call);
        mark_touch(
            marker, call, EVENT_ACCESS,
            (Touch){LLVMGetOperand(call, i), marker_constant(marker, size), {.is_copy = true}});
    }
}

static bool hides_accesses(const char *name)
{
    static const char *const signs[] = {".masked.",  "gather",  "scatter", "maskload",
                                        "maskstore", "maskmov", "ldu.dq"};
    for (size_t i = 0; g_str_has_prefix(name, "llvm.") && i < G_N_ELEMENTS(signs); i++)
        if (strstr(name, signs[i]))
            return true;
    return false;
}

static void note_omission(Marker *marker, LLVMValueRef call)
{
    const Position position = places_instruction(&marker->places, call).position;
    g_autofree char *file = source_display_path(position.file);
    g_autofree char *sentence = g_strdup_printf(
        "the accesses of the masked or gathering vector operation at %s:%u are left out", file,
        position.line);
    catalog_add_omission(marker->catalog, sentence);
}

void mark_references(Marker *marker, LLVMValueRef instruction)
{
    switch (LLVMGetInstructionOpcode(instruction)) {
    case LLVMLoad:
        mark_scalar(marker, instruction, LLVMGetOperand(instruction, 0), instruction, true, false);
        break;
    case LLVMStore:
        mark_scalar(marker, instruction, LLVMGetOperand(instruction, 1),
                    LLVMGetOperand(instruction, 0), false, true);
        break;
    case LLVMAtomicRMW:
    case LLVMAtomicCmpXchg:
        mark_scalar(marker, instruction, LLVMGetOperand(instruction, 0),
                    LLVMGetOperand(instruction, 1), true, true);
        break;
    case LLVMCall:
    case LLVMInvoke:
        mark_bulk(marker, instruction);
        mark_struct_arguments(marker, instruction);
        if (hides_accesses(call_target_name(instruction)))
            note_omission(marker, instruction);
        break;
    default:
        break;
    }
}
