/* Preprocesses the sources with a number for each name that is spelled like no other, and looks at
 * where that turns up. */
#include "grow/macros.h"

#include "debuginfo/failure.h"
#include "debuginfo/lexer.h"
#include "ir/program.h"

#include <string.h>

typedef struct {
    char *redefinition, *declaration; /* "file:line" of the first, or NULL */
    bool is_used;
} Sighting;

typedef struct {
    const Subject *subject;
    GStrv spellings;
    Sighting sightings[MAX_SIZES];
    /* Where the line at hand comes from: */
    char *file;
    uint64_t line;
    bool is_in_system_header;
} Search;

static void search_clear(Search *search)
{
    for (uint32_t i = 0; i < MAX_SIZES; i++) {
        g_free(search->sightings[i].redefinition);
        g_free(search->sightings[i].declaration);
    }
    g_strfreev(search->spellings);
    g_free(search->file);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Search, search_clear)

static void note_place(const Search *search, char **place)
{
    if (!*place)
        *place = g_strdup_printf("%s:%" G_GUINT64_FORMAT, search->file, search->line);
}

static bool token_is(const char *text, const GArray *tokens, uint32_t index, const char *word)
{
    const Token *token = index < tokens->len ? &g_array_index(tokens, Token, index) : NULL;
    return token && token->end - token->start == strlen(word) &&
           strncmp(text + token->start, word, strlen(word)) == 0;
}

/* No number can follow a type, or be assigned to. */
static bool is_declared(const char *text, const GArray *tokens, uint32_t index)
{
    const TokenKind before =
        index > 0 ? g_array_index(tokens, Token, index - 1).kind : TOKEN_PUNCTUATION;
    return before == TOKEN_TYPE || before == TOKEN_NAME ||
           token_is(text, tokens, index - 1, "const") || token_is(text, tokens, index + 1, "=");
}

static void search_line(Search *search, const char *text)
{
    g_autoptr(GArray) tokens = NULL;
    for (uint32_t size = 0; size < search->subject->size_count; size++) {
        const char *name = search->subject->request->names[size];
        Sighting *sighting = &search->sightings[size];
        if (!strstr(text, *text == '#' ? name : search->spellings[size]))
            continue;
        tokens = tokens ? tokens : lexer_split(text);
        if ((token_is(text, tokens, 0, "#define") || token_is(text, tokens, 0, "#undef")) &&
            token_is(text, tokens, 1, name) && *search->file != '<')
            note_place(search, &sighting->redefinition);
        for (uint32_t i = 0; *text != '#' && i < tokens->len; i++) {
            if (!token_is(text, tokens, i, search->spellings[size]))
                continue;
            sighting->is_used = true;
            if (is_declared(text, tokens, i) && !search->is_in_system_header)
                note_place(search, &sighting->declaration);
        }
    }
}

/* As in `# 12 "stdio.h" 1 3`, where 3 means a system header. */
static bool take_line_marker(Search *search, const char *text)
{
    const char *open = strchr(text, '"');
    const char *close = strrchr(text, '"');
    if (!g_str_has_prefix(text, "# ") || !open || open == close)
        return false;
    g_autofree char *escaped = g_strndup(open + 1, (size_t)(close - open - 1));
    g_free(search->file);
    search->file = g_strcompress(escaped);
    search->line = g_ascii_strtoull(text + 2, NULL, 10);
    search->is_in_system_header = strchr(close, '3') != NULL;
    return true;
}

static void search_file(Search *search, const char *path)
{
    g_autofree char *content = NULL;
    g_auto(GStrv) lines =
        g_strsplit(g_file_get_contents(path, &content, NULL, NULL) ? content : "", "\n", -1);
    for (char **line = lines; *line; line++) {
        if (take_line_marker(search, *line))
            continue;
        search_line(search, *line);
        search->line++;
    }
}

/* Returns false if clang fails, which the first analysis will then explain. */
static bool search_sources(Search *search)
{
    const RunRequest *program = &search->subject->request->program;
    Monitor quiet = {monitor_ignore, monitor_ignore, NULL, search->subject->monitor->stop_signal};
    g_autoptr(GPtrArray) flags = subject_flags(search->subject, search->spellings);
    g_autoptr(Clang) clang = clang_new(flags, program->question.jobs, &quiet, NULL);
    g_autoptr(GPtrArray) tasks = clang_new_tasks();
    g_autoptr(GPtrArray) outputs = g_ptr_array_new_with_free_func(g_free);
    for (uint32_t i = 0; clang && i < program->inputs->len; i++) {
        if (!program_preprocesses(program->inputs->pdata[i]))
            continue;
        g_ptr_array_add(outputs, workspace_file(clang->workspace, "%u.i", i));
        g_ptr_array_add(tasks, clang_to_preprocessed(clang, program->inputs->pdata[i],
                                                     outputs->pdata[outputs->len - 1]));
    }
    if (!clang || !clang_run(clang, tasks, "", NULL))
        return false;
    for (uint32_t i = 0; i < outputs->len; i++)
        search_file(search, outputs->pdata[i]);
    return true;
}

static bool judge(Subject *subject, uint32_t size, const Sighting *sighting, GError **error)
{
    const GrowRequest *request = subject->request;
    const char *name = request->names[size];
    if (sighting->redefinition)
        return FAIL(error,
                    "--grow %s: %s defines %s itself; put that line between #ifndef %s and #endif",
                    name, sighting->redefinition, name, name);
    if (sighting->declaration && !request->is_static)
        return FAIL(error,
                    "--grow %s: it is no macro, as %s declares or sets it; take its value from a "
                    "macro, as in %s = SIZE, and grow that",
                    name, sighting->declaration, name);
    const char *first = request->program.inputs->pdata[0];
    subject->is_parameter[size] =
        sighting->declaration ||
        (request->is_static && !sighting->is_used && !program_preprocesses(first));
    return sighting->is_used || subject->is_parameter[size] ||
           FAIL(error, "--grow %s: the source does not use a macro %s", name, name);
}

bool macros_check(Subject *subject, GError **error)
{
    enum { FEWEST_DIGITS = 19 };
    g_auto(Search) search = {
        .subject = subject, .spellings = g_new0(char *, MAX_SIZES + 1), .file = g_strdup("")};
    for (uint32_t i = 0; i < subject->size_count; i++)
        search.spellings[i] = g_strdup_printf("0x%0*" G_GINT64_MODIFIER "x", FEWEST_DIGITS + (int)i,
                                              subject->request->target.of[i]);
    if (!search_sources(&search))
        return true;
    for (uint32_t i = 0; i < subject->size_count; i++)
        if (!judge(subject, i, &search.sightings[i], error))
            return false;
    return true;
}
