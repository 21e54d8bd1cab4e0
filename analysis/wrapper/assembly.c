/* Reads gcc's assembly line by line, and appends stubs and a manifest. */
#include "wrapper/assembly.h"

#include "debuginfo/originals.h"
#include "run/manifest.h"

#include <string.h>

#define STUB ".Lreuseview_"

typedef struct {
    const char *function;
    const char *hook; /* in runtime/hooks.c, after "reuseview_" */
} Diversion;

static const Diversion diversions[] = {
    {"memcpy", "copy"},
    {"memmove", "copy"},
    {"mempcpy", "copy"},
    {"memset", "fill"},
    {"malloc", "malloc"},
    {"valloc", "malloc"},
    {"calloc", "calloc"},
    {"realloc", "realloc"},
    {"aligned_alloc", "memalign"},
    {"memalign", "memalign"},
    {"posix_memalign", "posix_memalign"},
    {"free", "free"},
    /* C++'s new and delete */
    {"_Znwm", "malloc"},
    {"_Znam", "malloc"},
    {"_ZnwmSt11align_val_t", "malloc"},
    {"_ZnamSt11align_val_t", "malloc"},
    {"_ZdlPv", "free"},
    {"_ZdaPv", "free"},
    {"_ZdlPvm", "free"},
    {"_ZdaPvm", "free"},
};

typedef struct {
    GString *text;
    Catalog *catalog;
    bool is_diverted[G_N_ELEMENTS(diversions)];
    bool resumes;
    bool calls_back;
} Completion;

/* The symbol in `call f`, `call f@PLT`, `call *f@GOTPCREL(%rip)` or their Intel forms; or NULL. */
static char *called_symbol(const char *line)
{
#ifdef __x86_64__
    static const char *const starts[] = {"\tcall\t*", "\tcall\t[QWORD PTR ", "\tcall\t"};
    for (size_t i = 0; i < G_N_ELEMENTS(starts); i++) {
        if (!g_str_has_prefix(line, starts[i]))
            continue;
        const char *symbol = line + strlen(starts[i]);
        const bool is_direct = i + 1 == G_N_ELEMENTS(starts);
        return is_direct || strstr(symbol, "@GOTPCREL") ? g_strndup(symbol, strcspn(symbol, "@\t "))
                                                        : NULL;
    }
#else
    (void)line;
#endif
    return NULL;
}

/* As in `.file 2 "name"`. Names are relative to the working directory, which is gcc's too. */
static void note_file(Catalog *catalog, const char *line)
{
    const char *first = strchr(line, '"');
    const char *last = strrchr(line, '"');
    if (first == last)
        return;
    g_autofree char *quoted = g_strndup(first + 1, (size_t)(last - first - 1));
    g_autofree char *name = g_strcompress(quoted);
    g_autofree char *path = source_absolute_path("", name);
    originals_note(catalog, path);
}

static bool calls_back(const char *symbol)
{
    static const char *const functions[] = {"qsort", "qsort_r", "bsearch", "pthread_once", NULL};
    return g_strv_contains(functions, symbol) || g_str_has_prefix(symbol, "GOMP_parallel");
}

static void complete_line(Completion *completion, const char *line)
{
    static const char *const setjmps[] = {"setjmp", "_setjmp", "__sigsetjmp", "sigsetjmp", NULL};
    g_autofree char *symbol = called_symbol(line);
    for (size_t i = 0; symbol && i < G_N_ELEMENTS(diversions); i++) {
        if (strcmp(symbol, diversions[i].function) == 0) {
            completion->is_diverted[i] = true;
            g_string_append_printf(completion->text, "\tcall\t" STUB "%s\n", symbol);
            return;
        }
    }
    if (symbol && calls_back(symbol)) {
        g_string_append_printf(completion->text,
                               "\tcall\t" STUB "call_out\n%s\n\tcall\t" STUB "come_back\n", line);
        completion->calls_back = true;
        return;
    }
    g_string_append_c(g_string_append(completion->text, line), '\n');
    if (symbol && g_strv_contains(setjmps, symbol)) {
        /* longjmp lands here, by a jump that the processor may check. */
        g_string_append(completion->text, "\tendbr64\n\tcall\t" STUB "resume\n");
        completion->resumes = true;
    }
    if (g_str_has_prefix(line, "\t.file ") && !g_str_has_prefix(line, "\t.file 0 "))
        note_file(completion->catalog, line);
}

static void append_stub(GString *text, const char *name, const char *instruction, const char *hook)
{
    g_string_append_printf(text,
                           "\t.att_syntax\n\t.text\n" STUB "%s:\n\t%s\n"
                           "\tjmp\t*reuseview_%s@GOTPCREL(%%rip)\n",
                           name, instruction, hook);
}

/* The first stub keeps the arguments of the call that follows it. */
static void append_callback_stubs(GString *text)
{
    static const char *const kept[] = {"rdi", "rsi", "rdx", "rcx", "r8", "r9", "rax"};
    append_stub(text, "come_back", "movq\t%rax, %rdi", "come_back");
    g_string_append(text, STUB "call_out:\n");
    for (size_t i = 0; i < G_N_ELEMENTS(kept); i++)
        g_string_append_printf(text, "\tpushq\t%%%s\n", kept[i]);
    g_string_append_printf(text, "\tmovq\t%zu(%%rsp), %%rdi\n",
                           G_N_ELEMENTS(kept) * sizeof(uint64_t));
    g_string_append(text, "\tcall\t*reuseview_call_out@GOTPCREL(%rip)\n");
    for (size_t i = G_N_ELEMENTS(kept); i > 0; i--)
        g_string_append_printf(text, "\tpopq\t%%%s\n", kept[i - 1]);
    g_string_append(text, "\tret\n");
}

GString *assembly_complete(const char *assembly)
{
    g_autoptr(Catalog) catalog = catalog_new();
    Completion completion = {.text = g_string_new(NULL), .catalog = catalog};
    while (*assembly) {
        const char *end = strchrnul(assembly, '\n');
        g_autofree char *line = g_strndup(assembly, (size_t)(end - assembly));
        complete_line(&completion, line);
        assembly = end + (*end == '\n');
    }
    for (size_t i = 0; i < G_N_ELEMENTS(diversions); i++) {
        g_autofree char *load =
            g_strdup_printf("movq\t%s@GOTPCREL(%%rip), %%rcx", diversions[i].function);
        if (completion.is_diverted[i])
            append_stub(completion.text, diversions[i].function, load, diversions[i].hook);
    }
    if (completion.resumes)
        append_stub(completion.text, "resume", "movl\t%eax, %edi", "resume");
    if (completion.calls_back)
        append_callback_stubs(completion.text);
    g_autoptr(GString) manifest = manifest_assembly(catalog);
    return g_string_append(completion.text, manifest->str);
}
