/* Loads two reports, compares them and writes the forms that were asked for. */
#include "cli/diff.h"

#include "cli/obtain.h"
#include "cli/output.h"
#include "cli/review/review.h"
#include "debuginfo/failure.h"
#include "ir/program.h"

static bool writes_text(const Options *options)
{
    return options->wants_text || (!options->json_path && !options->markdown_path);
}

static bool check_command(const Options *options, GError **error)
{
    const Output outputs[] = {{"--json", options->json_path},
                              {"--markdown", options->markdown_path},
                              {"--text", writes_text(options) ? "-" : NULL}};
    if (options->inputs->len != 2)
        return FAIL(error, "diff takes two reports, not %u: reuseview diff OLD.json NEW.json",
                    options->inputs->len);
    for (uint32_t i = 0; i < options->inputs->len; i++)
        if (program_preprocesses(options->inputs->pdata[i]))
            return FAIL(error,
                        "diff takes reports, and %s is a source file; first save each with "
                        "'reuseview FILE.c --json FILE.json'",
                        (const char *)options->inputs->pdata[i]);
    return output_check_all(outputs, G_N_ELEMENTS(outputs), options->inputs, error);
}

static bool write_forms(const Options *options, const Review *review, GError **error)
{
    const bool is_ascii = options->is_ascii || !g_get_charset(NULL);
    return (!options->json_path ||
            output_write_text(options->json_path, review_as_json(review), error)) &&
           (!options->markdown_path ||
            output_write_text(options->markdown_path, review_as_markdown(review), error)) &&
           (!writes_text(options) ||
            output_write_text("-", review_as_text(review, is_ascii), error));
}

bool diff_run(const Options *options, bool *is_above_limit, GError **error)
{
    if (!check_command(options, error))
        return false;
    g_autofree char *old_name = g_utf8_make_valid(options->inputs->pdata[0], -1);
    g_autofree char *new_name = g_utf8_make_valid(options->inputs->pdata[1], -1);
    g_autoptr(Report) old = obtain_saved(options, options->inputs->pdata[0], NULL, error);
    g_autoptr(Report) new =
        old ? obtain_saved(options, options->inputs->pdata[1], NULL, error) : NULL;
    if (!new || !comparison_check_caches(old->cache, old_name, new->cache, new_name, error))
        return false;
    g_autoptr(Comparison) comparison = comparison_new(old, new);
    const Review review = {comparison, old_name, new_name,
                           options->has_gate ? review_judge(comparison, options->fail_above)
                                             : VERDICT_NONE,
                           options->fail_above};
    if (!write_forms(options, &review, error))
        return false;
    *is_above_limit = review.verdict == VERDICT_FAILED;
    return review.verdict != VERDICT_UNDECIDED ||
           FAIL(error,
                "--fail-above cannot pass: %s; compare two complete reports of the same kind",
                comparison->obstacle);
}
