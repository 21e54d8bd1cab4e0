/* Writes and reads a scope. */
#include "report/scope_json.h"

#include <string.h>

cJSON *scope_to_json(const Report *report, const Scope *scope)
{
    cJSON *item = cJSON_CreateObject();
    json_add_place(item, report, scope->file, scope->line);
    cJSON_AddStringToObject(item, "kind", scope->is_loop ? "loop" : "call");
    cJSON_AddStringToObject(item, "function", scope->function);
    if (scope->end_line > 0)
        json_add_count(item, "end_line", scope->end_line);
    return item;
}

Scope scope_from_json(Report *report, const Json *item)
{
    return (Scope){report_need_file(report, json_string(item, "file")),
                   (uint32_t)json_count(item, "line", INT32_MAX),
                   (uint32_t)json_count_or(item, "end_line", INT32_MAX, 0),
                   report_intern(report, json_string_or(item, "function", "")),
                   strcmp(json_string_or(item, "kind", "loop"), "loop") == 0};
}
