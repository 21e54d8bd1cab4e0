/* Tries load biases against the instructions of a trace. */
#include "trace/placement.h"

enum {
    PAGE = 4096,
    /* Debug info that the linker has left over from discarded code can cross a few. */
    CROSSING_COST = 8,
    /* The less there is to say for a bias beforehand, the more rows have to agree. */
    USUAL_SCORE = 1,
    ENTRY_SCORE = 5,
    ANY_SCORE = 24,
};

typedef struct {
    const Binary *binary;
    const ElfLayout *layout;
    GArray *instructions; /* distinct Records, by address */
    int64_t best_score;
    uint64_t best_bias;
} Search;

void placement_judge(PlacementFit *fit, const Binary *binary, uint64_t address, uint32_t size)
{
    const uint32_t rows = binary_count_rows(binary, address);
    const LineRow *row = rows > 0 ? &g_array_index(binary->rows, LineRow, rows - 1) : NULL;
    if (rows < binary->rows->len &&
        g_array_index(binary->rows, LineRow, rows).address - address < size)
        fit->crossing++;
    else if (row && row->address == address && !row->ends_sequence)
        fit->agreeing++;
}

static int64_t score_of(PlacementFit fit)
{
    return (int64_t)fit.agreeing - CROSSING_COST * (int64_t)fit.crossing;
}

bool placement_is_refuted(PlacementFit fit)
{
    return score_of(fit) < 0;
}

static const Record *instruction_at(const Search *search, uint32_t index)
{
    return &g_array_index(search->instructions, Record, index);
}

static uint32_t count_below(const Search *search, uint64_t address)
{
    uint32_t low = 0;
    for (uint32_t high = search->instructions->len; low < high;) {
        const uint32_t middle = (low + high) / 2;
        if (instruction_at(search, middle)->address < address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void consider(Search *search, uint64_t bias, int64_t needed)
{
    const ElfLayout *layout = search->layout;
    PlacementFit fit = {0};
    for (uint32_t i = count_below(search, bias); i < search->instructions->len; i++) {
        const uint64_t address = instruction_at(search, i)->address - bias;
        if (address >= layout->end)
            break;
        placement_judge(&fit, search->binary, address, instruction_at(search, i)->size);
        if (address < layout->code_start || address >= layout->code_end ||
            fit.crossing > fit.agreeing + CROSSING_COST)
            return;
    }
    if (score_of(fit) >= needed && score_of(fit) > search->best_score) {
        search->best_score = score_of(fit);
        search->best_bias = bias;
    }
}

static int compare_addresses(const void *left, const void *right)
{
    const Record *a = left;
    const Record *b = right;
    return (a->address > b->address) - (a->address < b->address);
}

static GArray *list_instructions(const GArray *records)
{
    GArray *instructions = g_array_new(FALSE, FALSE, sizeof(Record));
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    for (uint32_t i = 0; i < records->len; i++) {
        const Record *record = &g_array_index(records, Record, i);
        if (record->kind == RECORD_INSTRUCTION &&
            g_hash_table_add(seen, GSIZE_TO_POINTER(record->address)))
            g_array_append_vals(instructions, record, 1);
    }
    g_array_sort(instructions, compare_addresses);
    return instructions;
}

/* The first instruction of a page that the trace has run may be any of the program's pages. */
static void consider_all(Search *search)
{
    const ElfLayout *layout = search->layout;
    for (uint32_t i = 0; i < search->instructions->len; i++) {
        const uint64_t address = instruction_at(search, i)->address;
        if (address >= layout->entry && (address - layout->entry) % PAGE == 0)
            consider(search, address - layout->entry, ENTRY_SCORE);
        if (i > 0 && instruction_at(search, i - 1)->address / PAGE == address / PAGE)
            continue;
        for (uint64_t page = layout->code_start / PAGE;
             page <= MIN(layout->code_end, address) / PAGE; page++)
            consider(search, (address / PAGE - page) * PAGE, ANY_SCORE);
    }
}

bool placement_find(const Binary *binary, const ElfLayout *layout, const GArray *records,
                    uint64_t *bias)
{
    /* Valgrind's two; Linux's without randomization, on x86-64 and on AArch64; and none. */
    static const uint64_t usual[] = {0x108000, 0x4000000, 0x555555554000, 0xAAAAAAAA0000, 0};
    g_autoptr(GArray) instructions = list_instructions(records);
    Search search = {binary, layout, instructions, 0, 0};
    for (size_t i = 0; i < G_N_ELEMENTS(usual); i++)
        consider(&search, usual[i], USUAL_SCORE);
    /* Instructions of one length, or of none that is known, agree with every bias. */
    if (search.best_score == 0 && layout->is_x86 && instructions->len > 0 &&
        instruction_at(&search, 0)->size > 0)
        consider_all(&search);
    *bias = search.best_bias;
    return search.best_score > 0;
}
