/* What the rules share. Each rule is shown every clue that no rule has claimed yet, the worst
 * first. If it knows the cause, it claims all the clues that have the same one, and adds
 * a piece. */
#pragma once

#include "report/evidence.h"
#include "report/figures.h"

typedef struct {
    Report *report;
    const Evidence *evidence;
    bool *is_claimed; /* by clue */
    bool *is_advised; /* by reference: a piece names it */
    GArray *pieces;   /* Advice */
} Advisor;

/* Clues, the worst first. */
typedef struct {
    const Clue **items;
    uint32_t count;
    uint64_t misses;
} Clues;

void clues_clear(Clues *clues);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Clues, clues_clear)

/* Whether `other` goes with `lead`. */
typedef bool Kinship(const Advisor *advisor, const Clue *lead, const Clue *other);

/* The unclaimed clues that go with the lead. */
Clues advisor_gather(const Advisor *advisor, const Clue *lead, Kinship *kinship);
void advisor_claim(Advisor *advisor, const Clues *clues);

/* A piece of advice in the making: two sentences without their ends. */
typedef struct {
    AdviceKind kind;
    uint32_t file, line;
    double misses; /* at stake */
    GString *action, *reason;
} Draft;

Draft draft_at(AdviceKind kind, uint32_t file, uint32_t line, double misses);

/* Claims the clues, and takes over the draft. */
void advisor_add(Advisor *advisor, const Clues *clues, Draft draft);

void advise_interchange(Advisor *advisor, const Clue *lead);
void advise_flattening(Advisor *advisor, const Clue *lead);
void advise_on_struct(Advisor *advisor, const Clue *lead);
void advise_fusion(Advisor *advisor, const Clue *lead);
void advise_tiling(Advisor *advisor, const Clue *lead);
void advise_padding(Advisor *advisor, const Clue *lead);
void advise_hint(Advisor *advisor, const Clue *lead);

static inline const Reference *clue_reference(const Advisor *advisor, const Clue *clue)
{
    return &advisor->report->references[clue->reuse];
}

static inline const Usage *clue_usage(const Advisor *advisor, const Clue *clue)
{
    return &advisor->evidence->usages[clue->reuse];
}

/* Whether it skips lines as it goes. */
static inline bool clue_leaps(const Advisor *advisor, const Clue *clue)
{
    return clue->stride >= 2 * (int64_t)advisor->report->cache.line_size;
}

/* That of its pair; 1 where it is not known. */
double clue_utilization(const Advisor *advisor, const Clue *clue);

/* The part of the sets that a walk with that stride reaches before it is back where it began. */
double sets_reached(Geometry cache, uint64_t stride);

/* Its distance, as "37 KiB". */
Figure clue_distance(const Advisor *advisor, const Clue *clue);

/* These append words. Places in the draft's own file are given by their line alone. */

/* "the j loop at line 12", "the call of solve" */
void say_construct(GString *text, const Advisor *advisor, const Draft *draft,
                   const Construct *construct);
/* "B[k][j] at line 14" */
void say_reference(GString *text, const Advisor *advisor, const Draft *draft, uint32_t reference);
/* "a, b and c", with "and 5 more" beyond a few. */
void say_names(GString *text, const GPtrArray *names);

/* Adds a name, which the list borrows, unless it has it. */
void names_add(GPtrArray *names, const char *name);
