/* Writes and reads the JSON of --grow. Sizes are objects with a member for each name. */
#include "report/growth_json.h"

#include "report/distances.h"
#include "report/scope_json.h"

static cJSON *make_sizes(const Growth *growth, Sizes sizes)
{
    cJSON *item = cJSON_CreateObject();
    for (uint32_t i = 0; i < growth->size_count; i++)
        cJSON_AddItemToObject(item, growth->names[i], json_make_count((uint64_t)sizes.of[i]));
    return item;
}

void growth_save(cJSON *root, const Report *report)
{
    const Growth *growth = report->growth;
    if (!growth)
        return;
    cJSON *item = cJSON_AddObjectToObject(root, "growth");
    cJSON_AddItemToObject(item, "sizes", json_on_one_line(make_sizes(growth, growth->target)));
    cJSON_AddTrueToObject(item, "conflicts_are_modelled");
    cJSON *measured = cJSON_AddArrayToObject(item, "measured");
    for (uint32_t i = 0; i < growth->measured_count; i++)
        cJSON_AddItemToArray(measured, json_on_one_line(make_sizes(growth, growth->measured[i])));
    cJSON *left_out = cJSON_AddArrayToObject(item, "left_out");
    for (uint32_t i = 0; i < growth->left_out_count; i++) {
        cJSON *pair = cJSON_CreateObject();
        json_add_count(pair, "use", growth->left_out[i].use);
        json_add_count(pair, "reuse", growth->left_out[i].reuse);
        cJSON_AddItemToArray(left_out, json_on_one_line(pair));
    }
}

static void save_law(cJSON *item, const Report *report, const Law *law)
{
    cJSON_AddStringToObject(item, "reuses", law->reuses);
    cJSON_AddStringToObject(item, "distance", law->distance);
    if (law->least) {
        cJSON_AddStringToObject(item, "least_distance", law->least);
        cJSON_AddStringToObject(item, "longest_distance", law->longest);
    }
    json_add_count(item, "count", law->count);
    cJSON_AddBoolToObject(item, "exact_reuses", law->has_exact_count);
    cJSON_AddBoolToObject(item, "exact_distance", law->has_exact_distance);
    if (!law->has_exact_count || !law->has_exact_distance)
        json_add_fraction(item, "check_error", law->error);
    cJSON *leaves = cJSON_AddArrayToObject(item, "leaves");
    for (const Departure *departure = law->departures;
         departure < law->departures + law->departure_count; departure++) {
        cJSON *entry = cJSON_CreateObject();
        if (level_of_size(report, departure->cache_size))
            cJSON_AddStringToObject(entry, "level", level_of_size(report, departure->cache_size));
        json_add_count(entry, "size", departure->cache_size);
        cJSON_AddItemToObject(entry, "from", make_sizes(report->growth, departure->from));
        cJSON_AddItemToArray(leaves, json_on_one_line(entry));
    }
}

void growth_save_laws(cJSON *item, const Report *report, const Pair *pair)
{
    if (!report->growth)
        return;
    cJSON *list = cJSON_AddArrayToObject(item, "formulas");
    for (uint32_t i = 0; i < pair->law_count; i++) {
        cJSON *entry = json_add_element(list);
        save_law(entry, report, &pair->laws[i].law);
        if (pair->laws[i].carrier.file != REPORT_NONE)
            cJSON_AddItemToObject(entry, "carrier",
                                  json_on_one_line(scope_to_json(report, &pair->laws[i].carrier)));
    }
}

static Sizes take_sizes(const Growth *growth, const Json *item)
{
    Sizes sizes = {0};
    for (uint32_t i = 0; i < growth->size_count; i++)
        sizes.of[i] = (int64_t)json_count(item, growth->names[i], JSON_MAX_COUNT);
    return sizes;
}

void growth_load(Report *report, const Json *root, FindReference *find_reference,
                 const void *context)
{
    if (!json_has(root, "growth"))
        return;
    const Json item = json_object(root, "growth");
    const Json sizes = json_object(&item, "sizes");
    const Json measured = json_array(&item, "measured");
    const Json left_out = json_array(&item, "left_out");
    Growth *growth = report->growth = report_allocate(report, 1, sizeof(Growth));
    JSON_FOR_EACH (size, &sizes) {
        if (growth->size_count == MAX_SIZES)
            json_reject(&sizes, "has more than %d members", MAX_SIZES);
        else
            growth->names[growth->size_count++] = report_intern(report, size.key ? size.key : "");
    }
    growth->target = take_sizes(growth, &sizes);
    growth->measured = report_allocate(report, json_length(&measured), sizeof(Sizes));
    JSON_FOR_EACH (entry, &measured)
        growth->measured[growth->measured_count++] = take_sizes(growth, &entry);
    growth->left_out = report_allocate(report, json_length(&left_out), sizeof(LeftOut));
    JSON_FOR_EACH (entry, &left_out)
        growth->left_out[growth->left_out_count++] = (LeftOut){
            find_reference(context, &entry, "use"), find_reference(context, &entry, "reuse")};
}

static Law take_law(Report *report, const Json *item)
{
    Law law = {.reuses = report_intern(report, json_string(item, "reuses")),
               .distance = report_intern(report, json_string(item, "distance")),
               .count = json_count(item, "count", JSON_MAX_COUNT),
               .has_exact_count = json_bool(item, "exact_reuses"),
               .has_exact_distance = json_bool(item, "exact_distance"),
               .error = json_has(item, "check_error") ? json_fraction(item, "check_error") : 0};
    if (json_has(item, "least_distance")) {
        law.least = report_intern(report, json_string(item, "least_distance"));
        law.longest = report_intern(report, json_string(item, "longest_distance"));
    }
    const Json leaves = json_array(item, "leaves");
    JSON_FOR_EACH (entry, &leaves) {
        const Json from = json_object(&entry, "from");
        if (law.departure_count == MAX_DEPARTURES)
            json_reject(&leaves, "has more than %d caches", MAX_DEPARTURES);
        else
            law.departures[law.departure_count++] = (Departure){
                json_count(&entry, "size", JSON_MAX_COUNT), take_sizes(report->growth, &from)};
    }
    return law;
}

void growth_load_laws(Report *report, const Json *item, Pair *pair)
{
    if (!report->growth)
        return;
    const Json list = json_optional_array(item, "formulas");
    pair->laws = report_allocate(report, json_length(&list), sizeof(PairLaw));
    JSON_FOR_EACH (entry, &list) {
        const Json carrier = json_member(&entry, "carrier");
        pair->laws[pair->law_count++] =
            (PairLaw){carrier.item ? scope_from_json(report, &carrier) : SCOPE_NONE,
                      take_law(report, &entry)};
    }
}
