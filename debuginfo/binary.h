/* What a built program's DWARF says: its source files, line table, functions, global variables and
 * struct layouts.
 *
 * Versions 4 and 5 are read. Addresses are those in the file; for a position-independent program,
 * subtract its load bias first. The Binary owns everything that it returns. */
#pragma once

#include "debuginfo/catalog.h"

typedef struct {
    uint64_t address;
    Position position;
    bool ends_sequence;
} LineRow;

/* A function, or one inlined copy of it. */
typedef struct {
    const char *name; /* see names.h */
    Position declaration;
    bool is_region;  /* an OpenMP region's body, named after the function that it was cut from */
    uint32_t caller; /* that it was inlined into, or CATALOG_NONE */
    Position call;   /* where in that caller */
    bool is_from_gcc;
} Function;

typedef struct {
    uint64_t start, end;
    uint32_t function;
} CodeRange;

typedef struct {
    const char *name;
    const char *function; /* of a static local, else "" */
    Position declaration;
    uint64_t address;
    uint64_t size;
    Shape shape;
    uint32_t element; /* the position in `structs` of its (element) type, or CATALOG_NONE */
} Variable;

/* A large array of numbers or structs on the stack of gcc's instrumented code. */
typedef struct {
    Variable variable; /* without an address */
    const char *owner; /* the function whose frame holds it, after inlining */
} StackArray;

typedef struct {
    const char *name;
    const char *type;
    uint32_t offset;
    uint32_t size; /* a bit-field has the bytes that it reaches into */
} Field;

typedef struct {
    const char *name; /* its tag, else its typedef, else "" */
    uint32_t size;
    GArray *fields; /* Field */
} StructType;

typedef struct {
    GPtrArray *files;  /* the absolute paths that the line tables name */
    GArray *rows;      /* LineRow, by address */
    GArray *functions; /* Function */
    GArray *ranges;    /* CodeRange, by start, callers first */
    GArray *variables; /* Variable */
    GArray *stack_arrays;
    GArray *structs; /* StructType */
    GStringChunk *strings;
} Binary;

/* A level of the inlined calls at an address. */
typedef struct {
    const char *function;
    Position position;
    Position declaration; /* of the function */
    bool is_region;
    bool is_from_gcc;
} CodePlace;

/* An empty one. */
Binary *binary_new(void);

/* Reads its separate debug file, if it has one. A program without debug info gives an empty Binary;
 * a file that is no program, an error. */
Binary *binary_read(const char *path, GError **error);
void binary_free(Binary *binary);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Binary, binary_free)

/* Adds copies of the other's variables and structs. */
void binary_add_types(Binary *binary, const Binary *other);

/* Enters a global variable in the catalog, and returns its id. */
uint32_t binary_catalog_variable(Catalog *catalog, const Variable *variable);

/* How many rows start at or before the address. */
uint32_t binary_count_rows(const Binary *binary, uint64_t address);

/* A capacity that is enough for any inlining. */
enum { BINARY_MAX_PLACES = 256 };

/* Fills `places`, innermost first, and returns how many there are: 0 for unknown code. */
uint32_t binary_locate(const Binary *binary, uint64_t address, CodePlace *places,
                       uint32_t capacity);

/* The innermost of those places that is in no system header, or else the innermost. */
const CodePlace *binary_users_place(const CodePlace *places, uint32_t count);

/* The struct of that name and size. For "", the only untagged one of that size. Or NULL. */
const StructType *binary_find_struct(const Binary *binary, const char *name, uint32_t size);
