/* Reads files, lines and function names from debug metadata. */
#include "ir/places.h"

#include "ir/openmp.h"

#include <llvm-c/DebugInfo.h>

/* Operands of metadata nodes that the C API has no getter for. */
enum { SCOPE_PARENT_OPERAND = 1, SCOPE_NAME_OPERAND = 2 };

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

char *places_path_of(LLVMMetadataRef scope)
{
    LLVMMetadataRef file = LLVMDIScopeGetFile(scope);
    if (!file)
        return g_strdup("");
    uint32_t length = 0;
    const char *text = LLVMDIFileGetDirectory(file, &length);
    g_autofree char *directory = copy_text(text, length);
    text = LLVMDIFileGetFilename(file, &length);
    g_autofree char *name = copy_text(text, length);
    return source_absolute_path(directory, name);
}

static const char *file_of(Places *places, LLVMMetadataRef scope)
{
    LLVMMetadataRef file = LLVMDIScopeGetFile(scope);
    if (!g_hash_table_contains(places->files, file))
        g_hash_table_insert(places->files, file, places_path_of(scope));
    return catalog_intern(places->catalog, g_hash_table_lookup(places->files, file));
}

static bool is_subprogram(LLVMValueRef node)
{
    return LLVMGetMetadataKind(LLVMValueAsMetadata(node)) == LLVMDISubprogramMetadataKind;
}

/* The function's name after those of its namespaces and classes: see names.h. */
static char *full_name(LLVMValueRef subprogram)
{
    GString *name = g_string_new(NULL);
    for (LLVMValueRef node = subprogram; node && LLVMIsAMDNode(node);
         node = node_operand(node, SCOPE_PARENT_OPERAND)) {
        const LLVMMetadataKind kind = LLVMGetMetadataKind(LLVMValueAsMetadata(node));
        const bool has_name = is_subprogram(node) || kind == LLVMDINamespaceMetadataKind ||
                              kind == LLVMDICompositeTypeMetadataKind;
        LLVMValueRef string = has_name ? node_operand(node, SCOPE_NAME_OPERAND) : NULL;
        uint32_t length = 0;
        const char *text = string ? LLVMGetMDString(string, &length) : NULL;
        if (length > 0)
            g_string_prepend_len(g_string_prepend(name, name->len > 0 ? "::" : ""), text, length);
    }
    return g_string_free(name, FALSE);
}

/* The place at that line and column of a lexical scope. */
static Place place_in(Places *places, LLVMMetadataRef scope, uint32_t line, uint32_t column,
                      LLVMValueRef function)
{
    LLVMValueRef home = openmp_home(function);
    LLVMMetadataRef owner =
        home != function && LLVMGetSubprogram(home) ? LLVMGetSubprogram(home) : scope;
    LLVMValueRef node = LLVMMetadataAsValue(LLVMGetTypeContext(LLVMTypeOf(function)), owner);
    while (node && !is_subprogram(node))
        node = node_operand(node, SCOPE_PARENT_OPERAND);
    g_autofree char *name = full_name(node);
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

static LLVMMetadataRef users_location(Places *places, LLVMMetadataRef location)
{
    for (LLVMMetadataRef at = location; at; at = LLVMDILocationGetInlinedAt(at))
        if (!source_is_system_header(file_of(places, LLVMDILocationGetScope(at))))
            return at;
    return location;
}

Place places_location(Places *places, LLVMMetadataRef location, LLVMValueRef function)
{
    location = users_location(places, location);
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
