/* Passes the sizes on as macros and parameters. */
#include "grow/attempt.h"

#include "debuginfo/failure.h"

#include <string.h>

enum { FEWEST_ACCESSES = 8 };

char *subject_name_sizes(const Subject *subject, Sizes sizes)
{
    GString *text = g_string_new(NULL);
    for (uint32_t i = 0; i < subject->size_count; i++)
        g_string_append_printf(text, "%s%s=%" G_GINT64_FORMAT, i > 0 ? "," : "",
                               subject->request->names[i], sizes.of[i]);
    return g_string_free(text, FALSE);
}

GPtrArray *subject_flags(const Subject *subject, char *const *values)
{
    const GPtrArray *given = subject->request->program.compiler_flags;
    GPtrArray *flags = g_ptr_array_new_with_free_func(g_free);
    for (uint32_t i = 0; i < given->len; i++)
        g_ptr_array_add(flags, g_strdup(given->pdata[i]));
    for (uint32_t i = 0; i < subject->size_count; i++) {
        if (subject->is_parameter[i])
            continue;
        g_ptr_array_add(flags, g_strconcat("-U", subject->request->names[i], NULL));
        g_ptr_array_add(flags, g_strdup_printf("-D%s=%s", subject->request->names[i], values[i]));
    }
    return flags;
}

/* Of two values for a parameter, the later counts. */
static void enumerate(Attempt *attempt, const Subject *subject, char *const *values,
                      Question question, Monitor *monitor, GError **error)
{
    const GrowRequest *request = subject->request;
    for (char *const *given = request->parameters; given && *given; given++)
        g_ptr_array_add(attempt->parameters, g_strdup(*given));
    for (uint32_t i = 0; i < subject->size_count; i++)
        if (subject->is_parameter[i])
            g_ptr_array_add(attempt->parameters,
                            g_strdup_printf("%s=%s", request->names[i], values[i]));
    g_ptr_array_add(attempt->parameters, NULL);
    attempt->static_request = (StaticRequest){request->program.inputs,
                                              attempt->flags,
                                              request->program.arguments,
                                              (char *const *)attempt->parameters->pdata,
                                              question,
                                              STATIC_EXACT};
    attempt->enumeration = static_analyse(&attempt->static_request, monitor, error);
    for (uint32_t i = 0; !attempt->enumeration && i < subject->size_count; i++) {
        g_autofree char *opening = g_strdup_printf("--param %s=", request->names[i]);
        if (!g_str_has_prefix((*error)->message, opening))
            continue;
        g_clear_error(error);
        (void)FAIL(error,
                   "%s is no macro, argument or global; take its value from a macro, and grow that",
                   request->names[i]);
    }
    attempt->findings = attempt->enumeration ? static_findings(attempt->enumeration) : NULL;
}

Attempt *attempt_new(const Subject *subject, Sizes sizes, Question question, Monitor *monitor,
                     GError **error)
{
    g_auto(GStrv) values = g_new0(char *, MAX_SIZES + 1);
    for (uint32_t i = 0; i < subject->size_count; i++)
        values[i] = g_strdup_printf("%" G_GINT64_FORMAT, sizes.of[i]);
    g_autoptr(Attempt) attempt = g_new0(Attempt, 1);
    attempt->flags = subject_flags(subject, values);
    attempt->parameters = g_ptr_array_new_with_free_func(g_free);
    if (subject->request->is_static) {
        enumerate(attempt, subject, values, question, monitor, error);
    } else {
        RunRequest request = subject->request->program;
        request.compiler_flags = attempt->flags;
        request.question = question;
        request.private_input = subject->input;
        attempt->run = run_program(&request, monitor, error);
        attempt->findings = attempt->run ? run_findings(attempt->run) : NULL;
    }
    /* A program that only says that it cannot do this size would pass for a measurement. */
    if (attempt->findings && (attempt->findings->is_cut_short ||
                              (attempt->findings->has_failed &&
                               attempt->findings->locality->timeline.position < FEWEST_ACCESSES))) {
        const GPtrArray *warnings = attempt->findings->warnings;
        const char *cause = warnings->len > 0 ? warnings->pdata[0] : "it was cut short";
        (void)FAIL(error, "%.*s; --grow needs a program that works at small sizes",
                   (int)strcspn(cause, ";"), cause);
        return NULL;
    }
    return attempt->findings ? g_steal_pointer(&attempt) : NULL;
}

void attempt_free(Attempt *attempt)
{
    if (!attempt)
        return;
    run_free(attempt->run);
    static_free(attempt->enumeration);
    g_ptr_array_unref(attempt->flags);
    g_ptr_array_unref(attempt->parameters);
    g_free(attempt);
}
