/* Evaluates and writes formulas. */
#include "grow/formula.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

uint32_t powers_degree(Powers powers)
{
    uint32_t degree = 0;
    for (uint32_t i = 0; i < MAX_SIZES; i++)
        degree += powers.of[i];
    return degree;
}

long double term_at(const FormulaTerm *term, Sizes sizes)
{
    long double value =
        term->logarithm == NO_LOGARITHM ? 1 : log2l((long double)sizes.of[term->logarithm]);
    for (uint32_t i = 0; i < MAX_SIZES; i++)
        for (uint32_t power = 0; power < term->powers.of[i]; power++)
            value *= (long double)sizes.of[i];
    return value;
}

void formula_clear(Formula *formula)
{
    g_free(formula->terms);
    *formula = (Formula){0};
}

/* The fastest growing term comes first. */
static int compare_terms(const void *left, const void *right)
{
    const FormulaTerm *a = left;
    const FormulaTerm *b = right;
    int order = (int)powers_degree(b->powers) - (int)powers_degree(a->powers);
    order = order ? order : b->logarithm - a->logarithm;
    return order ? order : memcmp(&b->powers, &a->powers, sizeof a->powers);
}

void formula_add(Formula *formula, FormulaTerm term)
{
    formula->terms = g_renew(FormulaTerm, formula->terms, formula->term_count + 1);
    formula->terms[formula->term_count++] = term;
    qsort(formula->terms, formula->term_count, sizeof term, compare_terms);
}

long double formula_at(const Formula *formula, Sizes sizes)
{
    long double sum = 0;
    for (uint32_t i = 0; i < formula->term_count; i++)
        sum += formula->terms[i].coefficient * term_at(&formula->terms[i], sizes);
    return sum;
}

uint32_t formula_degree(const Formula *formula)
{
    return formula->term_count > 0 ? powers_degree(formula->terms[0].powers) : 0;
}

static void append_whole(GString *text, Wide number)
{
    if (number >= 10)
        append_whole(text, number / 10);
    g_string_append_c(text, (char)('0' + number % 10));
}

/* Three digits, and never an exponent. */
static void append_rough(GString *text, double number)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_autofree char *format =
        g_strdup_printf("%%.%df", (int)CLAMP(2 - floor(log10(number)), 0, 20));
    g_string_append(text, g_ascii_formatd(digits, sizeof digits, format, number));
    while (strchr(digits, '.') && text->str[text->len - 1] == '0')
        g_string_truncate(text, text->len - 1);
    g_string_truncate(text, text->len - (text->str[text->len - 1] == '.'));
}

/* Without its sign and its denominator. */
static void append_term(GString *text, const FormulaTerm *term, bool is_exact, char *const *names)
{
    g_autoptr(GString) product = g_string_new(NULL);
    if (is_exact)
        append_whole(product, ABS(term->exact.numerator));
    else
        append_rough(product, fabs((double)term->coefficient));
    for (uint32_t i = 0; i < MAX_SIZES; i++) {
        if (term->powers.of[i] > 0)
            g_string_append_printf(product, "*%s", names[i]);
        if (term->powers.of[i] > 1)
            g_string_append_printf(product, "^%u", term->powers.of[i]);
    }
    if (term->logarithm != NO_LOGARITHM)
        g_string_append_printf(product, "*log2(%s)", names[term->logarithm]);
    g_string_append(text, product->str + (g_str_has_prefix(product->str, "1*") ? 2 : 0));
}

/* Neighbouring terms with one denominator share it. */
char *formula_text(const Formula *formula, char *const *names)
{
    const bool is_exact = formula->term_count > 0 && formula->terms->exact.denominator != 0;
    const FormulaTerm *const end = formula->terms + formula->term_count;
    GString *text = g_string_new(formula->term_count > 0 ? "" : "0");
    for (const FormulaTerm *first = formula->terms, *after = first; first < end; first = after) {
        const Wide denominator = is_exact ? first->exact.denominator : 1;
        for (after++; after < end && denominator > 1 && after->exact.denominator == denominator;)
            after++;
        const bool is_negative = first->coefficient < 0;
        g_string_append(text, text->len == 0 ? (is_negative ? "-" : "")
                              : is_negative  ? " - "
                                             : " + ");
        g_string_append(text, after > first + 1 ? "(" : "");
        for (const FormulaTerm *term = first; term < after; term++) {
            if (term > first)
                g_string_append(text, (term->coefficient < 0) == is_negative ? " + " : " - ");
            append_term(text, term, is_exact, names);
        }
        g_string_append(text, after > first + 1 ? ")" : "");
        if (denominator > 1)
            append_whole(g_string_append_c(text, '/'), denominator);
    }
    return g_string_free(text, FALSE);
}
