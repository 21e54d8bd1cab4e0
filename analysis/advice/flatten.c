/* The rule for arrays of arrays, whose pointers have to be loaded before any element. */
#include "advice/advisor.h"
#include "engine/blocks.h"

#include <string.h>

/* The rows' own misses have the same cause if flattening would save this part of all
 * the array's. */
#define SAVED_PART 0.2

/* The length of the array's name in `a[i][j]`, `m->rows[i]` or a macro's `AT(i, j)`. */
static size_t name_length(const char *text)
{
    return 1 + strcspn(text + (*text != '\0'), "[(");
}

static bool have_same_name(const char *a, const char *b)
{
    return name_length(a) == name_length(b) && strncmp(a, b, name_length(a)) == 0;
}

static bool is_same_array(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    return !other->is_conflict && have_same_name(clue_reference(advisor, lead)->text,
                                                 clue_reference(advisor, other)->text);
}

static bool loads_same_rows(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    return is_same_array(advisor, lead, other) && clue_usage(advisor, other)->loads_row;
}

/* The reference that loads the pointer to the clue's row, or is the clue's own; or REPORT_NONE. */
static uint32_t find_pointer_load(const Advisor *advisor, const Clue *clue)
{
    const Reference *own = clue_reference(advisor, clue);
    if (clue_usage(advisor, clue)->loads_row)
        return clue->reuse;
    for (uint32_t i = 0; i < advisor->report->reference_count; i++) {
        const Reference *other = &advisor->report->references[i];
        if (advisor->evidence->usages[i].loads_row && other->file == own->file &&
            other->line == own->line && have_same_name(own->text, other->text))
            return i;
    }
    return REPORT_NONE;
}

/* Short rows lie among malloc's headers and their own pointers, and a sweep fetches those too. */
static double count_saved(const Advisor *advisor, const Clues *all)
{
    double pointers = 0;
    double headers = 0;
    double both = 0;
    for (uint32_t i = 0; i < all->count; i++) {
        const Clue *clue = all->items[i];
        const double misses = (double)clue->misses;
        const double spacing = (double)block_spacing(clue->block_size);
        if (clue_usage(advisor, clue)->loads_row) {
            pointers += misses;
        } else if (clue->block_size > 0 && clue->stride != 0 && !clue_leaps(advisor, clue)) {
            headers += misses * (1 - (double)clue->block_size / spacing);
            both += misses * (1 - (double)clue->block_size / (spacing + sizeof(void *)));
        }
    }
    return MAX(pointers + headers, both);
}

void advise_flattening(Advisor *advisor, const Clue *lead)
{
    const uint32_t load = find_pointer_load(advisor, lead);
    if (load == REPORT_NONE || lead->is_conflict)
        return;
    g_auto(Clues) all = advisor_gather(advisor, lead, is_same_array);
    const double saved = count_saved(advisor, &all);
    const bool takes_rows = saved >= SAVED_PART * (double)all.misses;
    if (!takes_rows && load != lead->reuse)
        return;
    g_auto(Clues) pointers = advisor_gather(advisor, lead, loads_same_rows);
    const Reference *reference = &advisor->report->references[load];
    Draft draft = draft_at(ADVICE_FLATTEN, reference->file, reference->line,
                           takes_rows ? saved : (double)pointers.misses);
    g_string_append_printf(
        draft.action,
        "Flatten %s%.*s into one block, and compute each element's place from its indices",
        reference->text[name_length(reference->text)] == '(' ? "the array behind " : "",
        (int)name_length(reference->text), reference->text);
    g_string_append(draft.reason, "Pointer loads such as ");
    say_reference(draft.reason, advisor, &draft, load);
    if (load == lead->reuse)
        g_string_append_printf(draft.reason, " come back to their lines only after %s",
                               clue_distance(advisor, lead).text);
    else
        g_string_append_printf(
            draft.reason,
            ", and malloc's headers, bring much else into the cache with each row of %s",
            figure_bytes((double)lead->block_size).text);
    advisor_add(advisor, takes_rows ? &all : &pointers, draft);
}
