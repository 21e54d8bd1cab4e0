/* Wraps clang. `clang -###` lists the steps. One that generates code is split in two, and the IR is
 * instrumented in between. */
#include "debuginfo/failure.h"
#include "debuginfo/originals.h"
#include "ir/allocators.h"
#include "ir/marks.h"
#include "ir/module.h"
#include "ir/recode.h"
#include "run/probe.h"
#include "wrapper/steps.h"

#include <glib/gstdio.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    Workspace *workspace;
    const char *runtime;
    GPtrArray *steps; /* Command */
    GString *remarks; /* the driver's warnings */
    bool is_verbose;
    bool has_error;
} Plan;

static void plan_clear(Plan *plan)
{
    g_ptr_array_unref(plan->steps);
    g_string_free(plan->remarks, TRUE);
    workspace_free(plan->workspace);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Plan, plan_clear)

static void free_command(void *command)
{
    g_ptr_array_unref(command);
}

/* Each word is in double quotes, with backslashes, and may hold line ends. Returns what follows. */
static const char *read_step(const char *text, Command *step)
{
    while (g_str_has_prefix(text, " \"")) {
        GString *word = g_string_new(NULL);
        for (text += 2; *text && *text != '"'; text++) {
            text += text[0] == '\\' && text[1];
            g_string_append_c(word, *text);
        }
        text += *text == '"';
        g_ptr_array_add(step, g_string_free(word, FALSE));
    }
    return text;
}

static void read_plan(Plan *plan, const char *text)
{
    while (*text) {
        if (g_str_has_prefix(text, " \"")) {
            g_ptr_array_add(plan->steps, command_new(NULL));
            text = read_step(text, plan->steps->pdata[plan->steps->len - 1]);
        }
        g_autofree char *line = g_strndup(text, strcspn(text, "\n"));
        text += strlen(line) + (text[strlen(line)] == '\n');
        plan->has_error |= strstr(line, "error: ") != NULL;
        if (*line && (plan->is_verbose || strstr(line, "warning: ")))
            g_string_append_printf(plan->remarks, "%s\n", line);
    }
}

/* The driver names its temporary files in the workspace. */
static bool make_plan(Plan *plan, const Command *command, GError **error)
{
    plan->workspace = workspace_new(error);
    if (!plan->workspace)
        return false;
    g_autoptr(Command) question = command_copy(command);
    command_add(question, "-###", "--start-no-unused-arguments", "-g", "-gcolumn-info",
                "-gno-split-dwarf", "-fno-lto", "-fno-discard-value-names",
                "--end-no-unused-arguments", NULL);
    g_autofree char *text = NULL;
    plan->has_error =
        recode_and_run(question, plan->workspace,
                       G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_LEAVE_DESCRIPTORS_OPEN, &text) != 0;
    read_plan(plan, text);
    return true;
}

static bool is_front_end(const Command *step)
{
    return strcmp(command_word(step, 1), "-cc1") == 0;
}

/* The position of the option that makes the step generate machine code, or 0. */
static uint32_t find_generation(const Command *step)
{
    return is_front_end(step) ? MAX(command_find(step, "-emit-obj"), command_find(step, "-S")) : 0;
}

static bool is_link(const Command *step)
{
    return !g_str_has_prefix(command_word(step, 1), "-cc1") && command_find(step, "-m") &&
           command_find(step, "--eh-frame-hdr");
}

/* Whether its result is code, or is to be compiled with code. */
static bool builds(const Command *step)
{
    return find_generation(step) || command_find(step, "-emit-pch") ||
           command_find(step, "-emit-*module*");
}

static bool has_step(const Plan *plan, bool (*is_wanted)(const Command *step))
{
    for (uint32_t i = 0; i < plan->steps->len; i++)
        if (is_wanted(plan->steps->pdata[i]))
            return true;
    return false;
}

/* These do what clang.c does for `reuseview prog.c`, so that both find the same references. */
static void set_front_end(Command *step)
{
    const uint32_t level = command_find(step, "-O*");
    if (level == 0 || strcmp(command_word(step, level), "-O0") == 0) {
        command_remove(step, "-O0");
        command_add(step, "-O2", "-relaxed-aliasing", "-fwrapv", "-fno-delete-null-pointer-checks",
                    "-U__OPTIMIZE__", NULL);
    }
    command_add(step, "-D__NO_INLINE__=1", "-D__NO_CTYPE=1", "-U_FORTIFY_SOURCE", NULL);
    command_remove(step, "-fdebug-prefix-map=*");
}

static int run_front_end(const Plan *plan, const Command *step, GError **error)
{
    g_autofree char *messages = NULL;
    const int status =
        recode_and_run(step, plan->workspace,
                       G_SPAWN_CHILD_INHERITS_STDIN | G_SPAWN_LEAVE_DESCRIPTORS_OPEN, &messages);
    (void)fputs(messages, stderr);
    return command_status(step, status, error);
}

static bool instrument(const char *bitcode, const char *source, GError **error)
{
    LLVMContextRef context = LLVMContextCreate();
    LLVMModuleRef module = module_load(context, bitcode, source, error);
    if (module) {
        g_autoptr(Catalog) catalog = catalog_new();
        g_autoptr(GPtrArray) modules = g_ptr_array_new();
        g_ptr_array_add(modules, module);
        g_autoptr(GHashTable) wrappers = allocators_find_wrappers(modules);
        allocators_guess_wrappers(module, wrappers, catalog);
        marks_insert(module, catalog, wrappers);
        originals_note_all(catalog);
        probe_add_manifest(module, catalog);
        probe_define(module);
    }
    const bool is_done = module && module_save(module, bitcode, error);
    LLVMContextDispose(context);
    return is_done;
}

static void remove_with_value(Command *step, const char *option)
{
    for (uint32_t i = command_find(step, option); i > 0; i = command_find(step, option))
        g_ptr_array_remove_range(step, i, MIN(2, step->len - i));
}

/* Whatever the first half has done must not be done twice. Probes gain nothing from vectors. */
static void set_back_end(Command *step, uint32_t language, const char *bitcode)
{
    command_set(step, language + 1, "ir");
    command_set(step, language + 2, bitcode);
    remove_with_value(step, "-dependency-file");
    remove_with_value(step, "-serialize-diagnostic-file");
    command_remove(step, "-v");
    command_remove(step, "-vectorize-*");
    command_add(step, "-w", "-fno-unroll-loops", NULL);
}

static int compile(const Plan *plan, Command *step, GError **error)
{
    const uint32_t language = command_find(step, "-x");
    const uint32_t output = command_find(step, "-o");
    if (!language || !output || language + 2 >= step->len) {
        (void)FAIL(error, "clang plans a compilation without an input or an output");
        return COMMAND_FAILED;
    }
    g_autofree char *bitcode = workspace_file(plan->workspace, "module.bc");
    g_autoptr(Command) first = command_copy(step);
    command_set(first, find_generation(first), "-emit-llvm-bc");
    command_set(first, output + 1, bitcode);
    command_add(first, "-disable-llvm-passes", LLVM_MACRO_POSITION_OPTION NULL);
    const int status = run_front_end(plan, first, error);
    if (status != 0) {
        /* As clang does, so that no stale object file is taken for the new one. */
        if (g_file_test(command_word(step, output + 1), G_FILE_TEST_IS_REGULAR))
            g_remove(command_word(step, output + 1));
        return status;
    }
    if (!instrument(bitcode, command_word(step, language + 2), error))
        return COMMAND_FAILED;
    set_back_end(step, language, bitcode);
    return command_run(step, NULL, NULL, error);
}

/* As clang -v does. CMake and libtool learn from this what the compiler links with. */
static void show_step(const Command *step)
{
    (void)fprintf(stderr, " \"%s\"", command_word(step, 0));
    for (uint32_t i = 1; i < step->len; i++)
        (void)fprintf(stderr, strchr(step->pdata[i], ' ') ? " \"%s\"" : " %s",
                      command_word(step, i));
    (void)fputc('\n', stderr);
}

static int run_step(const Plan *plan, Command *step, GError **error)
{
    if (plan->is_verbose)
        show_step(step);
    if (is_front_end(step)) {
        if (has_step(plan, builds))
            set_front_end(step);
        return find_generation(step) ? compile(plan, step, error)
                                     : run_front_end(plan, step, error);
    }
    if (is_link(step) && !command_add_runtime(step, plan->runtime, error))
        return COMMAND_FAILED;
    return command_run(step, NULL, NULL, error);
}

/* As clang does, it compiles the other files after one has failed, but does not link. */
static int run_plan(const Plan *plan, GError **error)
{
    (void)fputs(plan->remarks->str, stderr);
    int status = 0;
    for (uint32_t i = 0; i < plan->steps->len && !(error && *error); i++) {
        Command *step = plan->steps->pdata[i];
        const int result = status == 0 || is_front_end(step) ? run_step(plan, step, error) : 0;
        status = result != 0 ? result : status;
    }
    return status;
}

int clang_steps_run(Command *command, const char *runtime, GError **error)
{
    if (!command_find(command, "-###")) {
        g_auto(Plan) plan = {.runtime = runtime,
                             .steps = g_ptr_array_new_with_free_func(free_command),
                             .remarks = g_string_new(NULL),
                             .is_verbose = command_is_verbose(command)};
        if (!make_plan(&plan, command, error))
            return COMMAND_FAILED;
        if (!plan.has_error && (has_step(&plan, is_front_end) || has_step(&plan, is_link)))
            return run_plan(&plan, error);
    }
    return command_become(command, error);
}
