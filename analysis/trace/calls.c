/* Keeps a shadow of a traced thread's call stack. */
#include "trace/calls.h"

enum { WORD = 8, MAX_FRAMES = 1 << 22 };

typedef struct {
    uint64_t slot; /* where the return address is stored */
    uint64_t return_address;
    const char *caller; /* the function that made the call, or NULL */
    Instruction *call;  /* the innermost in the program, up to here */
    bool is_watched;
} Frame;

void calls_clear(Calls *calls)
{
    g_clear_pointer(&calls->frames, g_array_unref);
}

static uint32_t depth_of(const Calls *calls)
{
    return calls->frames ? calls->frames->len : 0;
}

static Frame *frame_at(const Calls *calls, uint32_t depth)
{
    return &g_array_index(calls->frames, Frame, depth - 1);
}

Instruction *calls_latest(const Calls *calls)
{
    return depth_of(calls) > 0 ? frame_at(calls, depth_of(calls))->call : NULL;
}

bool calls_are_watched(const Calls *calls)
{
    return depth_of(calls) > 0 && frame_at(calls, depth_of(calls))->is_watched;
}

/* The stack grows downwards, so a frame at or below the new one has been left. */
static void enter(Calls *calls, Instruction *from)
{
    if (!calls->frames)
        calls->frames = g_array_new(FALSE, FALSE, sizeof(Frame));
    uint32_t depth = MIN(depth_of(calls), MAX_FRAMES);
    while (depth > 0 && frame_at(calls, depth)->slot <= calls->access.address)
        depth--;
    g_array_set_size(calls->frames, depth);
    const Frame frame = {calls->access.address, from->address + calls->instruction.size,
                         from->owner, from->owner ? from : calls_latest(calls),
                         from->is_watched || calls_are_watched(calls)};
    g_array_append_val(calls->frames, frame);
}

static bool leave(Calls *calls, uint64_t target)
{
    uint32_t depth = depth_of(calls);
    while (depth > 0 && frame_at(calls, depth)->slot < calls->access.address)
        depth--;
    if (depth == 0 || frame_at(calls, depth)->slot != calls->access.address ||
        frame_at(calls, depth)->return_address != target)
        return false;
    g_array_set_size(calls->frames, depth - 1);
    return true;
}

/* longjmp and exceptions jump from a library into a function that is active further out. */
static void unwind(Calls *calls, const char *function)
{
    uint32_t depth = depth_of(calls);
    while (depth > 0 && frame_at(calls, depth)->caller != function)
        depth--;
    if (depth > 0)
        g_array_set_size(calls->frames, depth - 1);
}

static void jump(Calls *calls, Code *code, Record target)
{
    Instruction *from = code_instruction(code, calls->instruction.address, calls->instruction.size);
    const Instruction *to = code_instruction(code, target.address, target.size);
    const bool moves_word = calls->access.size == WORD;
    if (moves_word && calls->access.kind != RECORD_READ)
        enter(calls, from);
    else if (!(moves_word && leave(calls, target.address)) && !from->owner && to->owner)
        unwind(calls, to->owner);
    /* The mark outlasts a jump to another function, which is a call in the source. */
    if (to->is_owner_watched && depth_of(calls) > 0)
        frame_at(calls, depth_of(calls))->is_watched = true;
}

void calls_follow(Calls *calls, Code *code, Record record)
{
    if (record.kind != RECORD_INSTRUCTION) {
        calls->access = record;
        return;
    }
    /* A string instruction repeats by jumping to itself. */
    const Record last = calls->instruction;
    if (last.size > 0 && record.address != last.address + last.size &&
        record.address != last.address)
        jump(calls, code, record);
    calls->instruction = record;
    calls->access.size = 0;
}
