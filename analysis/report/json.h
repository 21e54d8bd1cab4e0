/* Reading JSON that came from anywhere, with errors that name the key.
 *
 * A getter that finds something wrong records the first such fault and returns a harmless value, so
 * a loader reads straight on and looks at `fault` once, at the end. */
#pragma once

#include "report/json_text.h"

#include <stdbool.h>
#include <stdint.h>

/* The largest count that a JSON number holds exactly. */
#define JSON_MAX_COUNT (UINT64_C(1) << 53)

/* A value, and the way to it. The parent must outlive it. `item` is NULL if it is missing. */
typedef struct Json Json;
struct Json {
    const cJSON *item;
    const Json *parent;
    const char *key; /* NULL in an array */
    uint32_t index;
    char **fault;
};

/* Visits the elements of an array, or the members of an object. */
#define JSON_FOR_EACH(element, container)                                                          \
    for (Json element = json_first(container); (element).item; json_advance(&(element)))

Json json_first(const Json *container);
void json_advance(Json *element);

/* A null counts as missing. A key that is there twice is a fault, as readers differ on it. */
Json json_member(const Json *object, const char *key);
bool json_has(const Json *object, const char *key);

/* Records a fault: the value's path, then the words. */
void json_reject(const Json *value, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* These take a member that must be there. */
Json json_array(const Json *object, const char *key);
Json json_object(const Json *object, const char *key);
const char *json_string(const Json *object, const char *key);
bool json_bool(const Json *object, const char *key);
double json_fraction(const Json *object, const char *key);
uint64_t json_count(const Json *object, const char *key, uint64_t most);
/* The position of the member's string in a NULL-terminated list. */
uint32_t json_choice(const Json *object, const char *key, const char *const *choices);

/* These take a member that may be missing. */
Json json_optional_array(const Json *object, const char *key);
const char *json_string_or(const Json *object, const char *key, const char *absent);
uint64_t json_count_or(const Json *object, const char *key, uint64_t most, uint64_t absent);

const char *json_as_string(const Json *value);
uint64_t json_as_count(const Json *value, uint64_t most);
uint32_t json_length(const Json *array);
