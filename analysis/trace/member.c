/* A member of a team: reads its parts of the trace, digests them and hands them in. */
#include "trace/part.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BATCH_EVENTS = 4096, LONGEST_PART = 2 * PART_BYTES };

typedef struct {
    const Assignment *assignment;
    int file;
    Engine *engine;
    EngineThread *thread;
    char *bytes;
    Record *records;
    /* Of the part at hand: */
    PartSummary summary;
    GByteArray *message;
    GArray *references;
    GHashTable *ids[2]; /* by whether it writes: an instruction's address -> 1 + id */
    uint32_t loose_ids[2];
} Member;

static bool relay(void *context, const Chunk *chunk)
{
    Member *member = context;
    message_append_chunk(member->message, chunk, member->assignment->geometry);
    member->summary.chunk_count++;
    return true;
}

static uint32_t reference_of(Member *member, bool is_write)
{
    const Record instruction = member->summary.last_instruction;
    const bool is_loose = instruction.kind != RECORD_INSTRUCTION;
    void *const key = GSIZE_TO_POINTER(instruction.address);
    const uint32_t known = is_loose
                               ? member->loose_ids[is_write]
                               : GPOINTER_TO_UINT(g_hash_table_lookup(member->ids[is_write], key));
    if (known > 0)
        return known - 1;
    g_array_append_val(member->references, ((PartReference){instruction, is_write}));
    if (is_loose)
        member->loose_ids[is_write] = member->references->len;
    else
        g_hash_table_insert(member->ids[is_write], key, GUINT_TO_POINTER(member->references->len));
    member->summary.has_loose_accesses |= is_loose;
    return member->references->len - 1;
}

static void digest_records(Member *member)
{
    PartSummary *summary = &member->summary;
    Event events[BATCH_EVENTS];
    size_t count = 0;
    for (const Record *record = member->records; record < member->records + summary->records;
         record++) {
        if (record->kind == RECORD_INSTRUCTION) {
            summary->last_instruction = *record;
            summary->has_instruction_sizes |= record->size > 0;
            continue;
        }
        summary->lacks_sizes |= record->size == 0;
        if (record->kind != RECORD_WRITE)
            events[count++] = record_event(*record, reference_of(member, false));
        if (record->kind != RECORD_READ)
            events[count++] = record_event(*record, reference_of(member, true));
        if (count + 2 > BATCH_EVENTS)
            count -= engine_feed(member->engine, member->thread, events, count);
    }
    engine_feed(member->engine, member->thread, events, count);
    engine_flush(member->engine);
}

static bool read_part(Member *member, uint64_t part, GError **error)
{
    const Assignment *assignment = member->assignment;
    uint64_t start = 0;
    uint64_t end = 0;
    if (!part_find_start(assignment, member->file, part, &start, error) ||
        !part_find_start(assignment, member->file, part + 1, &end, error))
        return false;
    if (end - start > LONGEST_PART)
        return true;
    for (uint64_t done = 0; done < end - start;) {
        const ssize_t length =
            pread(member->file, member->bytes + done, end - start - done, (off_t)(start + done));
        if (length <= 0)
            return FAIL(error, "cannot read %s: %s", assignment->path,
                        length < 0 ? g_strerror(errno) : "it has become shorter");
        done += (uint64_t)length;
    }
    member->summary.records = plain_parse((Text){member->bytes, member->bytes + (end - start)},
                                          assignment->dialect, member->records);
    digest_records(member);
    return !engine_has_failed(member->engine) || FAIL(error, "out of memory");
}

static bool open_file(Member *member, GError **error)
{
    const Assignment *assignment = member->assignment;
    struct stat status;
    member->file = open(assignment->path, O_RDONLY | O_CLOEXEC);
    if (member->file < 0 || fstat(member->file, &status) != 0)
        return FAIL(error, "cannot read %s: %s", assignment->path, g_strerror(errno));
    return (uint64_t)status.st_size == assignment->file_size ||
           FAIL(error, "its %s is not the one that rank 0 has: the sizes differ", assignment->path);
}

/* Returns false if the member cannot go on, which the message then says. */
static bool make_message(Member *member, uint64_t part)
{
    g_autoptr(GError) error = NULL;
    member->summary = (PartSummary){0};
    g_byte_array_set_size(member->message, 0);
    g_array_set_size(member->references, 0);
    for (uint32_t i = 0; i < 2; i++) {
        g_hash_table_remove_all(member->ids[i]);
        member->loose_ids[i] = 0;
    }
    message_append(member->message, &member->summary, sizeof member->summary);
    if (!(member->file >= 0 || open_file(member, &error)) || !read_part(member, part, &error))
        g_strlcpy(member->summary.fault, error->message, sizeof member->summary.fault);
    member->summary.reference_count = member->references->len;
    message_append(member->message, member->references->data,
                   member->references->len * sizeof(PartReference));
    memcpy(member->message->data, &member->summary, sizeof member->summary);
    return !error;
}

void team_serve(Team *team, uint32_t member_number)
{
    g_autoptr(GByteArray) first = team->receive(team, 0);
    if (first->len != sizeof(Assignment))
        return;
    Assignment assignment;
    memcpy(&assignment, first->data, sizeof assignment);
    g_autofree char *bytes = g_malloc(LONGEST_PART);
    g_autofree Record *records = g_new(Record, LONGEST_PART / PLAIN_SHORTEST + 1);
    g_autoptr(GByteArray) message = g_byte_array_new();
    g_autoptr(GArray) references = g_array_new(FALSE, FALSE, sizeof(PartReference));
    g_autoptr(GHashTable) reads = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) writes = g_hash_table_new(NULL, NULL);
    Member member = {.assignment = &assignment,
                     .file = -1,
                     .bytes = bytes,
                     .records = records,
                     .message = message,
                     .references = references,
                     .ids = {reads, writes}};
    member.engine = engine_new(&(EngineConfig){.geometry = assignment.geometry,
                                               .exact_histogram = assignment.exact_histogram,
                                               .max_distance = assignment.max_distance,
                                               .reference_count = LONGEST_PART / PLAIN_SHORTEST / 2,
                                               .relay = relay,
                                               .relay_context = &member});
    if (!member.engine)
        g_error("out of memory");
    member.thread = engine_start_process(member.engine);
    for (uint64_t part = member_number, goes_on = true; goes_on && part < part_count(&assignment);
         part += team->size) {
        goes_on = make_message(&member, part);
        team->send(team, 0, message);
    }
    engine_free(member.engine);
    if (member.file >= 0)
        close(member.file);
}
