/* Names places, loops and references in a piece of advice. */
#include "advice/advisor.h"

#include <string.h>

enum { MAX_NAMES = 8, LONGEST_EXPRESSION = 60 };

/* "line 12", "grid.c:12" */
static void say_place(GString *text, const Advisor *advisor, const Draft *draft, uint32_t file,
                      uint32_t line)
{
    g_autofree char *name = g_path_get_basename(report_file(advisor->report, file)->path);
    if (file == draft->file)
        g_string_append_printf(text, "line %u", line);
    else
        g_string_append_printf(text, "%s:%u", name, line);
}

void say_construct(GString *text, const Advisor *advisor, const Draft *draft,
                   const Construct *construct)
{
    const Scope *scope = &construct->scope;
    if (!scope->is_loop) {
        g_string_append_printf(text, "the call of %s", scope->function);
        return;
    }
    g_string_append_printf(text, "the %s%sloop at ", construct->counter ? construct->counter : "",
                           construct->counter ? " " : "");
    say_place(text, advisor, draft, scope->file, scope->line);
}

void say_reference(GString *text, const Advisor *advisor, const Draft *draft, uint32_t reference)
{
    const Reference *named = &advisor->report->references[reference];
    const bool is_long = g_utf8_strlen(named->text, -1) > LONGEST_EXPRESSION;
    const char *end = is_long ? g_utf8_offset_to_pointer(named->text, LONGEST_EXPRESSION)
                              : named->text + strlen(named->text);
    g_string_append_len(text, named->text, end - named->text);
    g_string_append(text, is_long ? "..." : "");
    if (named->line == 0)
        return;
    g_string_append(text, " at ");
    say_place(text, advisor, draft, named->file, named->line);
}

void say_names(GString *text, const GPtrArray *names)
{
    const uint32_t shown = names->len > MAX_NAMES + 2 ? MAX_NAMES : names->len;
    for (uint32_t i = 0; i < shown; i++)
        g_string_append_printf(text, "%s%s",
                               i == 0                ? ""
                               : i + 1 == names->len ? " and "
                                                     : ", ",
                               (const char *)names->pdata[i]);
    if (shown < names->len)
        g_string_append_printf(text, " and %u more", names->len - shown);
}

void names_add(GPtrArray *names, const char *name)
{
    if (!g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL))
        g_ptr_array_add(names, GSIZE_TO_POINTER((uintptr_t)name));
}
