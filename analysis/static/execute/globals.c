/* Places a program's functions and global variables, and reads constants. */
#include "static/execute/machine.h"

#include <llvm-c/DebugInfo.h>

enum { MAX_CONSTANT_TABLE = 1 << 16 };
#define FIRST_FUNCTION UINT64_C(0x400000)
#define OUTSIDE_ARRAY_SIZE (UINT64_C(1) << 37)

LLVMValueRef machine_definition(const Machine *machine, LLVMValueRef global)
{
    const LLVMLinkage linkage = LLVMGetLinkage(global);
    LLVMValueRef definition = linkage == LLVMInternalLinkage || linkage == LLVMPrivateLinkage
                                  ? NULL
                                  : g_hash_table_lookup(machine->definitions, value_name(global));
    return definition ? definition : global;
}

typedef struct {
    Machine *machine;
    Value sum;
} Summing;

static void add_index(void *context, LLVMValueRef index, int64_t scale)
{
    Summing *summing = context;
    summing->sum = value_add(NULL, summing->sum, scale,
                             machine_read_constant(&summing->machine->constants, index));
}

static LLVMTargetDataRef layout_of(const Machine *machine)
{
    return LLVMGetModuleDataLayout(machine->request.program->modules->pdata[0]);
}

static Value read_expression(Machine *machine, LLVMValueRef constant)
{
    Summing summing = {machine,
                       machine_read_constant(&machine->constants, LLVMGetOperand(constant, 0))};
    const LLVMOpcode opcode = LLVMGetConstOpcode(constant);
    const uint32_t bits = type_bits(LLVMTypeOf(constant));
    if (bits == 0 || type_is_real(LLVMTypeOf(constant)))
        return value_unknown(VALUE_DATA);
    if (opcode == LLVMGetElementPtr) {
        const int64_t offset = address_parts(layout_of(machine), constant, add_index, &summing);
        return value_add(NULL, summing.sum, 1, value_constant(offset));
    }
    if (opcode == LLVMBitCast || opcode == LLVMPtrToInt || opcode == LLVMIntToPtr ||
        opcode == LLVMTrunc)
        return value_truncate(NULL, summing.sum, bits);
    if (opcode >= LLVMAdd && opcode <= LLVMXor)
        return value_compute(
            NULL, opcode, bits, summing.sum,
            machine_read_constant(&machine->constants, LLVMGetOperand(constant, 1)));
    return value_unknown(VALUE_DATA);
}

Value machine_read_constant(ConstantReader *reader, LLVMValueRef constant)
{
    Machine *machine = (Machine *)reader;
    const uint32_t bits = type_bits(LLVMTypeOf(constant));
    LLVMBool is_inexact = false;
    if (bits == 0)
        return value_unknown(VALUE_DATA);
    if (LLVMIsAConstantInt(constant))
        return value_constant(number_wrapped(LLVMConstIntGetSExtValue(constant), bits));
    if (LLVMIsAConstantFP(constant))
        return value_of_real(LLVMConstRealGetDouble(constant, &is_inexact));
    if (LLVMIsAGlobalAlias(constant))
        return machine_read_constant(reader, LLVMAliasGetAliasee(constant));
    if (LLVMIsAGlobalValue(constant))
        return value_constant((int64_t)GPOINTER_TO_SIZE(
            g_hash_table_lookup(machine->addresses, machine_definition(machine, constant))));
    /* An uninitialized variable may as well be 0. */
    return LLVMIsAConstantExpr(constant) ? read_expression(machine, constant) : value_constant(0);
}

static void initialize(Machine *machine, Object *object, uint64_t offset, LLVMValueRef constant)
{
    LLVMTargetDataRef layout = layout_of(machine);
    LLVMTypeRef type = LLVMTypeOf(constant);
    const bool is_pointer = LLVMGetTypeKind(type) == LLVMPointerTypeKind;
    if (LLVMIsNull(constant) || type_is_real(type))
        return;
    if (type_bits(type) > 0) {
        if (is_pointer || object->holds_integers)
            store_write(&machine->store, object, offset, LLVMStoreSizeOfType(layout, type),
                        machine_read_constant(&machine->constants, constant));
    } else if (LLVMIsAConstantDataArray(constant)) {
        const uint64_t size = LLVMABISizeOfType(layout, LLVMGetElementType(type));
        for (uint32_t i = 0; object->holds_integers && i < LLVMGetArrayLength(type); i++)
            initialize(machine, object, offset + i * size, LLVM_ARRAY_ELEMENT(constant, i));
    } else if (LLVMIsAConstantArray(constant) || LLVMIsAConstantStruct(constant)) {
        for (uint32_t i = 0; i < (uint32_t)LLVMGetNumOperands(constant); i++) {
            const uint64_t place = LLVMIsAConstantStruct(constant)
                                       ? LLVMOffsetOfElement(layout, type, i)
                                       : i * LLVMABISizeOfType(layout, LLVMGetElementType(type));
            initialize(machine, object, offset + place, LLVMGetOperand(constant, i));
        }
    }
}

static void announce(Machine *machine, Object *object, CatalogObject entry)
{
    object->id = catalog_add_object(machine->catalog, entry);
    const Event event = event_make(EVENT_ALLOCATE, object->id, object->start, object->size);
    g_array_append_val(machine->opening_events, event);
}

Value machine_outside_array(Machine *machine, const char *name, LLVMValueRef function)
{
    Object *object = store_place(&machine->store, REGION_GLOBALS, OUTSIDE_ARRAY_SIZE, 4096);
    const Place place = places_function(&machine->places, function);
    announce(machine, object,
             (CatalogObject){.kind = OBJECT_HEAP,
                             .position = place.position,
                             .function = place.function,
                             .name = name});
    return value_constant((int64_t)object->start);
}

/* Literals and the like have no debug info, and are no data objects. A static local is named
 * "function.variable". */
static void enter_in_catalog(Machine *machine, LLVMValueRef global, Object *object)
{
    size_t count = 0;
    LLVMValueMetadataEntry *entries = LLVMGlobalCopyAllMetadata(global, &count);
    for (uint32_t i = 0; i < count && object->id == EVENT_NO_ID && *object->name != '.'; i++) {
        LLVMMetadataRef entry = LLVMValueMetadataEntriesGetMetadata(entries, i);
        if (LLVMGetMetadataKind(entry) != LLVMDIGlobalVariableExpressionMetadataKind)
            continue;
        LLVMMetadataRef variable = LLVMDIGlobalVariableExpressionGetVariable(entry);
        g_autofree char *file = places_path_of(LLVMDIVariableGetFile(variable));
        g_auto(GStrv) names = g_strsplit(object->name, ".", 3);
        announce(machine, object,
                 (CatalogObject){
                     .kind = OBJECT_GLOBAL,
                     .position = {file, LLVMDIVariableGetLine(variable), 0},
                     .function = names[1] ? names[0] : "",
                     .name = names[1] ? names[1] : names[0],
                     .shape = type_shape(layout_of(machine), LLVMGlobalGetValueType(global))});
    }
    LLVMDisposeValueMetadataEntries(entries);
}

static void place_variable(Machine *machine, LLVMValueRef global)
{
    LLVMTypeRef type = LLVMGlobalGetValueType(global);
    const uint64_t size = LLVMTypeIsSized(type) ? LLVMABISizeOfType(layout_of(machine), type) : 0;
    Object *object = store_place(&machine->store, REGION_GLOBALS,
                                 size == 0 && LLVMIsDeclaration(global) ? OUTSIDE_ARRAY_SIZE : size,
                                 LLVMGetAlignment(global));
    object->name = value_name(global);
    object->holds_integers |= LLVMGetTypeKind(type) == LLVMStructTypeKind ||
                              (LLVMIsGlobalConstant(global) && size <= MAX_CONSTANT_TABLE);
    g_hash_table_insert(machine->addresses, global, GSIZE_TO_POINTER(object->start));
    if (*object->name)
        enter_in_catalog(machine, global, object);
}

/* Without a main, nothing has set the variables that start at zero. */
static void fill_variable(Machine *machine, LLVMValueRef global)
{
    Object *object = store_find(&machine->store,
                                GPOINTER_TO_SIZE(g_hash_table_lookup(machine->addresses, global)));
    LLVMTypeRef type = LLVMGlobalGetValueType(global);
    LLVMValueRef initializer = LLVMGetInitializer(global);
    const bool is_unset = !initializer || (!machine->has_main && LLVMIsNull(initializer) &&
                                           !LLVMIsGlobalConstant(global));
    if (!is_unset) {
        object->rest = value_constant(0);
        initialize(machine, object, 0, initializer);
    } else if (LLVMGetTypeKind(type) == LLVMIntegerTypeKind) {
        object->rest =
            (Value){.kind = machine->has_main ? VALUE_INPUT : VALUE_MISSING, .name = object->name};
    } else if (LLVMGetTypeKind(type) == LLVMPointerTypeKind && !machine->has_main) {
        store_write(&machine->store, object, 0, sizeof(uint64_t),
                    machine_outside_array(machine, object->name, machine->entry));
    }
    /* Clang has put a constant's value wherever it is used. */
    if (!LLVMIsGlobalConstant(global) || !initializer)
        machine_pin(machine, object, type);
    object->is_pinned |= LLVMIsGlobalConstant(global) != 0;
}

void machine_place_globals(Machine *machine)
{
    const GPtrArray *modules = machine->request.program->modules;
    g_autoptr(GPtrArray) variables = g_ptr_array_new();
    for (uint32_t i = 0; i < modules->len; i++) {
        FOR_EACH_FUNCTION (function, modules->pdata[i]) {
            void *address =
                GSIZE_TO_POINTER(FIRST_FUNCTION + 16 * g_hash_table_size(machine->functions));
            g_hash_table_insert(machine->functions, address, function);
            g_hash_table_insert(machine->addresses, function, address);
        }
        for (LLVMValueRef global = LLVMGetFirstGlobal(modules->pdata[i]); global;
             global = LLVMGetNextGlobal(global))
            if (machine_definition(machine, global) == global &&
                !g_str_has_prefix(value_name(global), "llvm."))
                g_ptr_array_add(variables, global);
    }
    for (uint32_t i = 0; i < variables->len; i++)
        place_variable(machine, variables->pdata[i]);
    for (uint32_t i = 0; i < variables->len; i++)
        fill_variable(machine, variables->pdata[i]);
    machine->errno_address =
        store_place(&machine->store, REGION_GLOBALS, sizeof(int32_t), sizeof(int32_t))->start;
    store_find(&machine->store, machine->errno_address)->rest = value_constant(0);
}
