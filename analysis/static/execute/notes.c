/* Keeps what had to be assumed or left out, and words it. */
#include "static/execute/machine.h"

#include "ir/marks.h"

#include <string.h>

enum { MAX_PLACES = 4 };

/* Instructions are aligned, which leaves room for the kind. */
static void *key_of(const Note *note)
{
    return GSIZE_TO_POINTER((uintptr_t)note->where + note->kind);
}

static bool calls_chosen(Machine *machine, LLVMValueRef function, GHashTable *visited)
{
    if (LLVMIsDeclaration(function) || !g_hash_table_add(visited, function))
        return false;
    if (strcmp(places_function(&machine->places, function).function, machine->request.function) ==
        0)
        return true;
    FOR_EACH_BLOCK (block, function)
        FOR_EACH_INSTRUCTION (instruction, block)
            if (call_target(instruction) &&
                calls_chosen(machine, machine_definition(machine, call_target(instruction)),
                             visited))
                return true;
    return false;
}

static bool can_reach_chosen(Machine *machine, LLVMValueRef instruction)
{
    Routine *routine = g_hash_table_lookup(
        machine->routines, LLVMGetBasicBlockParent(LLVMGetInstructionParent(instruction)));
    if (!routine->is_searched) {
        g_autoptr(GHashTable) visited = g_hash_table_new(NULL, NULL);
        routine->calls_chosen = calls_chosen(machine, routine->function, visited);
        routine->is_searched = true;
    }
    return routine->calls_chosen;
}

void machine_note(Machine *machine, Note note)
{
    /* Outside the chosen function, only what decides how often it is called matters. */
    const bool matters = machine->is_watched || note.kind >= NOTE_EXIT ||
                         ((note.kind == NOTE_ENDLESS || note.kind == NOTE_ASSUMED) &&
                          can_reach_chosen(machine, note.where));
    if (machine->rehearsals > 0 || !matters)
        return;
    if (g_hash_table_add(machine->noted, key_of(&note)))
        g_array_append_val(machine->notes, note);
}

void machine_take_back_notes(Machine *machine, uint32_t count)
{
    for (uint32_t i = count; i < machine->notes->len; i++)
        g_hash_table_remove(machine->noted, key_of(&g_array_index(machine->notes, Note, i)));
    g_array_set_size(machine->notes, count);
}

static const char *name_position(Machine *machine, Position position)
{
    g_autofree char *file = source_display_path(position.file);
    g_autofree char *text = g_strdup_printf("%s:%u", file, position.line);
    return catalog_intern(machine->catalog, text);
}

static const char *name_place(Machine *machine, LLVMValueRef instruction)
{
    return name_position(machine, places_instruction(&machine->places, instruction).position);
}

static void leave_out(Machine *machine, Doubts *doubts, uint32_t reference, const char *reason)
{
    for (uint32_t i = 0; i < doubts->unanalysed->len; i++)
        if (g_array_index(doubts->unanalysed, Unanalysed, i).reference == reference)
            return;
    const Unanalysed entry = {reference, catalog_intern(machine->catalog, reason)};
    g_array_append_val(doubts->unanalysed, entry);
}

/* Leaves out the references of a function and of all that it calls. Returns whether there
 * are any. */
static bool leave_out_function(Machine *machine, Doubts *doubts, LLVMValueRef function,
                               const char *reason, GHashTable *visited)
{
    bool has_any = false;
    if (!g_hash_table_add(visited, function))
        return false;
    FOR_EACH_BLOCK (block, function) {
        FOR_EACH_INSTRUCTION (instruction, block) {
            LLVMValueRef target = call_target(instruction);
            if (target && strcmp(value_name(target), MARK_FUNCTION) != 0) {
                has_any |= leave_out_function(machine, doubts, machine_definition(machine, target),
                                              reason, visited);
            } else if (target && event_kind_accesses((EventKind)LLVMConstIntGetZExtValue(
                                     LLVMGetOperand(instruction, MARK_KIND)))) {
                leave_out(machine, doubts,
                          (uint32_t)LLVMConstIntGetZExtValue(LLVMGetOperand(instruction, MARK_ID)),
                          reason);
                has_any = true;
            }
        }
    }
    return has_any;
}

static char *name_cause(Value cause)
{
    if (cause.kind == VALUE_INPUT && cause.name)
        return g_strdup_printf("%s, which comes from input or a library (try --param %s=VALUE)",
                               cause.name, cause.name);
    return g_strdup(cause.kind == VALUE_INPUT ? "input or a library's result" : "data");
}

static void warn(Doubts *doubts, char *sentence)
{
    if (g_ptr_array_find_with_equal_func(doubts->warnings, sentence, g_str_equal, NULL))
        g_free(sentence);
    else
        g_ptr_array_add(doubts->warnings, sentence);
}

static void word_skipped(Machine *machine, Doubts *doubts, const Note *note)
{
    g_autoptr(GHashTable) visited = g_hash_table_new(NULL, NULL);
    const char *name = places_function(&machine->places, note->subject).function;
    g_autofree char *reason =
        note->cause.kind == VALUE_INPUT ? g_strdup_printf("%s calls %s", note->cause.name, name)
        : note->cause.kind == VALUE_DATA
            ? g_strdup_printf("the recursion of %s depends on data", name)
            : g_strdup_printf("a jump in %s leads into a loop, or is computed", name);
    const uint32_t known = doubts->unanalysed->len;
    const bool has_any = leave_out_function(machine, doubts, note->subject, reason, visited);
    /* Otherwise the first reference speaks for it. */
    if (has_any && known > 0)
        warn(doubts, g_strdup_printf("calls of %s are left out, because %s", name, reason));
}

static const char *name_gap(Machine *machine, const Note *note)
{
    return note->kind == NOTE_ENDLESS && note->number != EVENT_NO_ID
               ? name_position(machine,
                               catalog_scope(machine->catalog, (uint32_t)note->number)->position)
               : name_place(machine, note->where);
}

/* Places are interned. */
static void add_place(GPtrArray *places, const char *place)
{
    if (!g_ptr_array_find(places, place, NULL))
        g_ptr_array_add(places, GSIZE_TO_POINTER((uintptr_t)place));
}

static char *name_places(const GPtrArray *places)
{
    GString *text = g_string_new(NULL);
    for (uint32_t i = 0; i < MIN(places->len, MAX_PLACES); i++)
        g_string_append_printf(text, "%s%s",
                               i == 0                 ? ""
                               : i + 1 == places->len ? " and "
                                                      : ", ",
                               (const char *)places->pdata[i]);
    if (places->len > MAX_PLACES)
        g_string_append_printf(text, " and %u more", places->len - MAX_PLACES);
    return g_string_free(text, FALSE);
}

/* The first loop whose end has this cause speaks for all. */
static void word_unknown_ends(Machine *machine, Doubts *doubts, const Note *asking,
                              const char *cause)
{
    g_autoptr(GPtrArray) places = g_ptr_array_new();
    for (uint32_t i = 0; i < machine->notes->len; i++) {
        const Note *note = &g_array_index(machine->notes, Note, i);
        if (note->kind != NOTE_ENDLESS || value_is_known(note->cause))
            continue;
        g_autofree char *own_cause = name_cause(note->cause);
        if (strcmp(own_cause, cause) != 0)
            continue;
        if (note < asking)
            return;
        add_place(places, name_gap(machine, note));
    }
    g_autofree char *names = name_places(places);
    warn(doubts, places->len == 1
                     ? g_strdup_printf("the end of the loop at %s cannot be found, so only its "
                                       "start is counted: it depends on %s; a run can tell",
                                       names, cause)
                     : g_strdup_printf("the ends of the loops at %s cannot be found, so only their "
                                       "starts are counted: they depend on %s; a run can tell",
                                       names, cause));
}

static void word_gap(Machine *machine, Doubts *doubts, const Note *note)
{
    g_autofree char *cause = name_cause(note->cause);
    if (note->kind == NOTE_ADDRESS) {
        g_autofree char *reason = g_strconcat("its address depends on ", cause, NULL);
        leave_out(machine, doubts, (uint32_t)note->number, reason);
        return;
    }
    if (note->kind == NOTE_SKIPPED) {
        word_skipped(machine, doubts, note);
        return;
    }
    doubts->has_gaps = true;
    const char *place = name_gap(machine, note);
    if (note->kind == NOTE_ENDLESS && value_is_known(note->cause))
        warn(doubts,
             g_strdup_printf("the loop at %s never ends, so only its start is counted", place));
    else if (note->kind == NOTE_ENDLESS)
        word_unknown_ends(machine, doubts, note, cause);
    else if (note->kind == NOTE_INDIRECT)
        warn(doubts,
             g_strdup_printf(
                 "the call at %s is left out, because its target depends on data; a run can tell",
                 place));
    else
        warn(doubts, g_strdup_printf("the program cannot be followed beyond %s, where %s, so the "
                                     "rest is left out; a run can tell",
                                     place, note->reason));
}

static void word_assumptions(Doubts *doubts, const GPtrArray *places)
{
    if (places->len == 0)
        return;
    doubts->has_assumptions = true;
    g_autofree char *names = name_places(places);
    warn(doubts,
         g_strdup_printf("the branch%s at %s depend%s on data; the way that stays in its loop "
                         "and does the most is assumed, else the first",
                         places->len == 1 ? "" : "es", names, places->len == 1 ? "s" : ""));
}

void machine_list_doubts(Machine *machine, Doubts *doubts)
{
    g_autoptr(GPtrArray) assumed = g_ptr_array_new();
    for (uint32_t i = 0; i < machine->notes->len; i++) {
        const Note *note = &g_array_index(machine->notes, Note, i);
        const char *place = note->where ? name_place(machine, note->where) : NULL;
        if (note->kind == NOTE_EXIT)
            warn(
                doubts,
                place
                    ? g_strdup_printf(
                          "with these arguments, the program would end with an error at %s", place)
                    : g_strdup_printf("with these arguments, the program would exit with status %d",
                                      (int)(note->number & 0xFF)));
        else if (note->kind != NOTE_ASSUMED)
            word_gap(machine, doubts, note);
        else
            add_place(assumed, place);
    }
    word_assumptions(doubts, assumed);
    g_autofree void **idle = g_hash_table_get_keys_as_array(machine->idle, NULL);
    for (void **name = idle; *name; name++)
        warn(doubts,
             g_strdup_printf(
                 "--param %s has no effect: it is a constant, or the program passes its own value",
                 (const char *)*name));
    doubts->has_gaps |= doubts->unanalysed->len > 0;
}
