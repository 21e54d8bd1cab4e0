/* Reads files, lines and function names from debug metadata. */
#include "ir/places.h"

#include <llvm-c/DebugInfo.h>

/* Operands of metadata nodes that the C API has no getter for. */
enum { SCOPE_PARENT_OPERAND = 1, SUBPROGRAM_NAME_OPERAND = 2 };

void places_init(Places *places, Catalog *catalog)
{
    *places = (Places){catalog, g_hash_table_new_full(NULL, NULL, NULL, g_free)};
}

void places_clear(Places *places)
{
    g_hash_table_unref(places->files);
}

static char *copy_text(const char *text, size_t length)
{
    return g_strndup(length > 0 ? text : "", length);
}

static const char *file_of(Places *places, LLVMMetadataRef scope)
{
    LLVMMetadataRef file = LLVMDIScopeGetFile(scope);
    if (!file)
        return "";
    char *path = g_hash_table_lookup(places->files, file);
    if (!path) {
        uint32_t length = 0;
        const char *text = LLVMDIFileGetDirectory(file, &length);
        g_autofree char *directory = copy_text(text, length);
        text = LLVMDIFileGetFilename(file, &length);
        g_autofree char *name = copy_text(text, length);
        path = source_absolute_path(directory, name);
        g_hash_table_insert(places->files, file, path);
    }
    return catalog_intern(places->catalog, path);
}

/* The place at that line and column of a lexical scope. */
static Place place_in(Places *places, LLVMMetadataRef scope, uint32_t line, uint32_t column,
                      LLVMValueRef function)
{
    LLVMValueRef node = LLVMMetadataAsValue(LLVMGetTypeContext(LLVMTypeOf(function)), scope);
    while (node && LLVMGetMetadataKind(LLVMValueAsMetadata(node)) != LLVMDISubprogramMetadataKind)
        node = node_operand(node, SCOPE_PARENT_OPERAND);
    LLVMValueRef string = node_operand(node, SUBPROGRAM_NAME_OPERAND);
    uint32_t length = 0;
    const char *text = string ? LLVMGetMDString(string, &length) : NULL;
    g_autofree char *name = copy_text(text, length);
    return (Place){{file_of(places, scope), line, column},
                   catalog_intern(places->catalog, *name ? name : value_name(function)),
                   node ? LLVMDISubprogramGetLine(LLVMValueAsMetadata(node)) : 0};
}

Place places_function(Places *places, LLVMValueRef function)
{
    LLVMMetadataRef subprogram = LLVMGetSubprogram(function);
    if (subprogram)
        return place_in(places, subprogram, LLVMDISubprogramGetLine(subprogram), 0, function);
    size_t length = 0;
    const char *text = LLVMGetSourceFileName(LLVMGetGlobalParent(function), &length);
    g_autofree char *name = copy_text(text, length);
    g_autofree char *path = source_absolute_path("", name);
    return (Place){{catalog_intern(places->catalog, path), 0, 0},
                   catalog_intern(places->catalog, value_name(function)),
                   0};
}

Place places_location(Places *places, LLVMMetadataRef location, LLVMValueRef function)
{
    if (!location || LLVMDILocationGetLine(location) == 0)
        return places_function(places, function);
    return place_in(places, LLVMDILocationGetScope(location), LLVMDILocationGetLine(location),
                    LLVMDILocationGetColumn(location), function);
}

Place places_instruction(Places *places, LLVMValueRef instruction)
{
    return places_location(places, LLVMInstructionGetDebugLoc(instruction),
                           LLVMGetBasicBlockParent(LLVMGetInstructionParent(instruction)));
}
