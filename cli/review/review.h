/* What `reuseview diff` has to say, and the three forms in which it says it. */
#pragma once

#include "report/compare.h"

typedef enum { VERDICT_NONE, VERDICT_PASSED, VERDICT_FAILED, VERDICT_UNDECIDED } Verdict;

typedef struct {
    const Comparison *comparison;
    const char *old_name, *new_name; /* valid UTF-8 */
    Verdict verdict;                 /* none without --fail-above */
    double limit;                    /* percent */
} Review;

Verdict review_judge(const Comparison *comparison, double limit);

GString *review_as_text(const Review *review, bool is_ascii);
GString *review_as_markdown(const Review *review);
GString *review_as_json(const Review *review);

/* The rest is what the forms share. Text that they return is the caller's to free. */

/* The forms for people show only so many of the largest changes. */
enum {
    REVIEW_MAX_PAIRS = 15,
    REVIEW_MAX_REFERENCES = 5,
    REVIEW_MAX_ADVICE = 10,
    REVIEW_MAX_CAVEATS = 10
};

typedef struct {
    const char *name;
    Change change;
    bool is_part; /* of the row before */
} Total;

enum { REVIEW_TOTALS = 6 };
void review_list_totals(const Review *review, Total totals[REVIEW_TOTALS]);

/* "Misses grew by 12.5%, from 800 to 900." */
char *review_headline(const Review *review);

/* A sentence on the gate, or NULL. */
char *review_verdict(const Review *review);

/* A sentence on the changed pairs that are not shown, or on there being none; or NULL. */
char *review_other_pairs(const Review *review);

/* "+12.5%", or "+0.4%, within the interval". */
char *review_change(Change change);

/* "800 → 900 misses (+12.5%)" */
char *review_counts(Change change, const char *unit);

/* Where an item is shown from: the new report, unless it went. */
typedef struct {
    const Report *report;
    uint32_t position;
} Shown;
Shown review_shown(const Review *review, const ItemChange *item);

/* The Advice on a pair that is shown, or NULL if there is none. */
const GPtrArray *review_advice_on(const Review *review, Shown pair);

/* The first piece of that advice that is not in `told`, to which it is added; or NULL. A form for
 * people gives each piece once, and only so many. */
const Advice *review_next_advice(const Review *review, Shown pair, GHashTable *told);

/* What stands before a message: "advice (tile)", "old advice (tile)". */
char *review_advice_label(const Review *review, const Report *report, const Advice *advice);

/* "src/a.c:21" */
char *review_place(const Report *report, uint32_t file, uint32_t line);

/* Its text, with its detail if it has one: "HASH(t) (.size)". */
char *review_name(const Reference *reference);

/* The text with visible stand-ins for its control characters, on one line. */
char *review_harmless(const char *text, bool is_ascii);
