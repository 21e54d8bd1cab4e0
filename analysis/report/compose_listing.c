/* Composes the text that stands in for the source of a trace's bare instructions. */
#include "report/composer.h"

#include <string.h>

void compose_listing(Composer *composer)
{
    Report *report = composer->report;
    g_autoptr(GString) text = g_string_new(NULL);
    uint32_t file = REPORT_NONE;
    uint32_t line = 0;
    for (uint32_t i = 0; composer->findings->is_trace && i < report->reference_count; i++) {
        Reference *reference = &report->references[i];
        if (reference->line > 0)
            continue;
        file = reference->file;
        line++;
        reference->span = (Span){line, 1, line, 1 + (uint32_t)strlen(reference->text)};
        const char *kind = !g_str_has_prefix(reference->text, "0x") ? ""
                           : reference->is_write                    ? "  write"
                                                                    : "  read";
        g_string_append_printf(text, "%s%s\n", reference->text, kind);
    }
    if (file != REPORT_NONE && !report_file(report, file)->source)
        report_file(report, file)->source = source_new(text->str, text->len);
}
