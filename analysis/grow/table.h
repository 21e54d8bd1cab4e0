/* What one analysis has counted, under keys that are the same at every size. */
#pragma once

#include "common/findings.h"

/* References and scopes have keys from KEY_FIRST on. */
typedef uint64_t Key;

/* In place of a use, these make a row one about its `reuse` alone, with the figure as its count. */
enum {
    KEY_NONE,
    KEY_ACCESSES,
    KEY_COLD,
    KEY_STRIDE, /* the usual ones of its witnesses; absent if it has none */
    KEY_BLOCK_SIZE,
    KEY_ELEMENT_SIZE, /* likewise, if it walks */
    KEY_FIRST,
};

Key key_of_reference(const Catalog *catalog, uint32_t id);
/* KEY_NONE for EVENT_NO_ID. */
Key key_of_scope(const Catalog *catalog, uint32_t id);

typedef struct {
    Key use, reuse, carrier; /* reuses at distance 0 have no carrier */
} Label;

int label_compare(const void *left, const void *right);

typedef struct {
    Label label;
    int64_t distance;
    int64_t count;
} CensusRow;

/* CensusRows, by label and then distance. The findings must have a census. */
GArray *table_new(const Findings *findings);

/* CensusRows that follow each other. */
typedef struct {
    const CensusRow *first, *end;
} CensusRows;

CensusRows table_find(const GArray *table, Label label);
int64_t rows_count(CensusRows rows);
