/* Decides how hits and misses look. */
#include "tui/theme.h"

#include <math.h>

bool looks_show_kinds(const Looks *looks)
{
    for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++)
        if (!looks->theme.inks[outcome_role(outcome)].color)
            return false;
    return looks->colors > 0;
}

gunichar outcome_letter(Outcome outcome, bool is_strong)
{
    static const gunichar letters[OUTCOME_COUNT][2] = {
        {U'·', U'·'}, {'o', 'O'}, {'+', '#'}, {'x', 'X'}};
    return letters[outcome][is_strong];
}

gunichar looks_outcome_glyph(const Looks *looks, Outcome outcome)
{
    return looks_show_kinds(looks) && !looks->is_ascii ? U'█' : outcome_letter(outcome, true);
}

static Rgb interpolate(Rgb from, Rgb to, double part)
{
    Rgb color = RGB_IS_SET;
    for (uint32_t channel = 0; channel < 3; channel++)
        color |=
            (uint32_t)lround(rgb_part(from, channel) * (1 - part) + rgb_part(to, channel) * part)
            << (16 - 8 * channel);
    return color;
}

Rgb theme_mix_misses(const Theme *theme, const Counts *counts)
{
    Rgb color = 0;
    double weight = 0;
    for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++) {
        const double count = (double)counts->of[outcome];
        weight += count;
        if (count > 0)
            color = interpolate(color, theme->inks[outcome_role(outcome)].color, count / weight);
    }
    return color;
}

Rgb theme_blend(const Theme *theme, const Counts *counts)
{
    static const double faintest = 0.18;
    static const double emphasis = 0.6;
    static const Rgb grey = RGB_IS_SET | 0x808080;
    const Rgb hit = theme->inks[ROLE_HIT].color ? theme->inks[ROLE_HIT].color : grey;
    if (counts_misses(counts) == 0)
        return hit;
    const double part = (double)counts_misses(counts) / (double)counts_accesses(counts);
    return interpolate(hit, theme_mix_misses(theme, counts),
                       faintest + (1 - faintest) * pow(part, emphasis));
}

Outcome main_miss(const Counts *counts)
{
    Outcome main = OUTCOME_COLD;
    for (Outcome outcome = OUTCOME_CAPACITY; outcome <= OUTCOME_CONFLICT; outcome++)
        if (counts->of[outcome] > counts->of[main])
            main = outcome;
    return counts->of[main] > 0 ? main : OUTCOME_HIT;
}
