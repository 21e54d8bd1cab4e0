/* A ring of blocks that end at line ends. Whoever gets to a block first parses it. */
#include "trace/read/ahead.h"

#include <stdatomic.h>
#include <string.h>

enum { BLOCK_BYTES = 1 << 17, MAX_HELPERS = 7, MAX_BLOCKS = 2 * MAX_HELPERS + 4 };

typedef struct {
    char *bytes;
    size_t length, taken;
    Record *records;
    uint32_t record_count;
    atomic_bool is_wanted; /* nobody has begun to parse it */
    bool is_parsed;        /* under the lock */
} TextBlock;

struct Ahead {
    Input *input;
    Dialect dialect;
    GError *fault; /* comes after the blocks */
    GThreadPool *helpers;
    GMutex lock;
    GCond has_parsed;
    TextBlock blocks[MAX_BLOCKS];
    uint32_t capacity;
    uint64_t first, end; /* numbers of blocks */
    bool is_flowing;     /* the input has more ready than was needed */
};

static TextBlock *block_at(Ahead *ahead, uint64_t number)
{
    return &ahead->blocks[number % ahead->capacity];
}

static void parse(void *item, void *context)
{
    TextBlock *block = item;
    Ahead *ahead = context;
    if (!atomic_exchange(&block->is_wanted, false))
        return;
    block->record_count = plain_parse((Text){block->bytes, block->bytes + block->length},
                                      ahead->dialect, block->records);
    g_mutex_lock(&ahead->lock);
    block->is_parsed = true;
    g_cond_signal(&ahead->has_parsed);
    g_mutex_unlock(&ahead->lock);
}

Ahead *ahead_new(Input *input, Dialect dialect, uint32_t jobs)
{
    Ahead *ahead = g_new0(Ahead, 1);
    const uint32_t helpers = MIN(MAX(jobs, 1) - 1, MAX_HELPERS);
    ahead->input = input;
    ahead->dialect = dialect;
    ahead->helpers =
        helpers > 0 ? g_thread_pool_new(parse, ahead, (gint)helpers, FALSE, NULL) : NULL;
    ahead->capacity = ahead->helpers ? 2 * helpers + 4 : 1;
    g_mutex_init(&ahead->lock);
    g_cond_init(&ahead->has_parsed);
    return ahead;
}

void ahead_free(Ahead *ahead)
{
    if (!ahead)
        return;
    if (ahead->helpers)
        g_thread_pool_free(ahead->helpers, TRUE, TRUE);
    for (uint32_t i = 0; i < ahead->capacity; i++) {
        g_free(ahead->blocks[i].bytes);
        g_free(ahead->blocks[i].records);
    }
    g_clear_error(&ahead->fault);
    g_mutex_clear(&ahead->lock);
    g_cond_clear(&ahead->has_parsed);
    g_free(ahead);
}

/* Waits for no more than the end of a line. Returns false at the end of the input. */
static bool read_block(Ahead *ahead)
{
    Input *input = ahead->input;
    const char *end = NULL;
    while (!(end = memrchr(input->bytes, '\n', MIN(input->length, BLOCK_BYTES))) &&
           input->length < BLOCK_BYTES && !input->has_ended && !ahead->fault)
        input_fill(input, input->length + 1, &ahead->fault);
    const size_t length = end ? (size_t)(end + 1 - input->bytes) : MIN(input->length, BLOCK_BYTES);
    if (length == 0)
        return false;
    TextBlock *block = block_at(ahead, ahead->end++);
    if (!block->bytes) {
        block->bytes = g_malloc(BLOCK_BYTES);
        block->records = g_new(Record, BLOCK_BYTES / PLAIN_SHORTEST + 1);
    }
    memcpy(block->bytes, input->bytes, length);
    input_take(input, length);
    /* The end of a large read is no sign that the writer is slow. */
    ahead->is_flowing = input->bytes - input->buffer >= BLOCK_BYTES / 4;
    block->length = length;
    block->taken = 0;
    block->is_parsed = false;
    atomic_store(&block->is_wanted, true);
    if (ahead->helpers && ahead->end - ahead->first > 1)
        g_thread_pool_push(ahead->helpers, block, NULL);
    return true;
}

static bool is_parsed(Ahead *ahead, const TextBlock *block, bool waits)
{
    g_mutex_lock(&ahead->lock);
    while (waits && !block->is_parsed)
        g_cond_wait(&ahead->has_parsed, &ahead->lock);
    const bool is_done = block->is_parsed;
    g_mutex_unlock(&ahead->lock);
    return is_done;
}

/* Returns the first block, parsed; or NULL at the end. */
static TextBlock *first_block(Ahead *ahead)
{
    while (ahead->end - ahead->first < (ahead->is_flowing ? ahead->capacity : 1) &&
           read_block(ahead))
        continue;
    if (ahead->first == ahead->end)
        return NULL;
    TextBlock *block = block_at(ahead, ahead->first);
    for (uint64_t number = ahead->first; !is_parsed(ahead, block, number == ahead->end); number++)
        parse(block_at(ahead, number), ahead);
    return block;
}

uint32_t ahead_take_records(Ahead *ahead, const Record **records)
{
    const TextBlock *block = first_block(ahead);
    if (!block || block->taken > 0 || block->record_count == 0)
        return 0;
    ahead->first++;
    *records = block->records;
    return block->record_count;
}

bool ahead_take_text(void *state, char *into, size_t room, size_t *count, GError **error)
{
    Ahead *ahead = state;
    TextBlock *block = first_block(ahead);
    *count = block ? MIN(room, block->length - block->taken) : 0;
    if (!block && ahead->fault) {
        g_propagate_error(error, g_error_copy(ahead->fault));
        return false;
    }
    if (!block)
        return true;
    memcpy(into, block->bytes + block->taken, *count);
    block->taken += *count;
    ahead->first += block->taken == block->length;
    return true;
}
