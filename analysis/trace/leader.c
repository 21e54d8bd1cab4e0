/* Assigns a trace to a team, and merges the parts that the members hand in. */
#include "trace/leader.h"

#include "trace/part.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static void send_to_all(Team *team, const void *bytes, size_t size)
{
    g_autoptr(GByteArray) message = g_byte_array_append(g_byte_array_new(), bytes, (guint)size);
    for (uint32_t member = 1; member < team->size; member++)
        team->send(team, member, message);
}

void team_dismiss(Team *team)
{
    send_to_all(team, "", 0);
}

static bool always(void *context)
{
    (void)context;
    return true;
}

bool leader_assign(Team *team, const char *path, TraceFormat format, const Question *question,
                   Assignment *assignment)
{
    struct stat status;
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    *assignment = (Assignment){.geometry = question->geometry,
                               .max_distance = question->max_distance,
                               .exact_histogram = question->exact_histogram};
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        g_strlcpy(assignment->path, absolute, sizeof assignment->path) >= sizeof assignment->path)
        return false;
    assignment->file_size = (uint64_t)status.st_size;
    InputFile file = {open(path, O_RDONLY | O_CLOEXEC), always, NULL, INPUT_ALL};
    if (file.descriptor < 0)
        return false;
    g_autoptr(TraceReader) reader = trace_reader_new(input_of_file(&file), path, format, 1);
    team->has_begun = trace_reader_is_raw(reader, &assignment->dialect);
    close(file.descriptor);
    if (team->has_begun)
        send_to_all(team, assignment, sizeof *assignment);
    return team->has_begun;
}

static void rename_references(Chunk *chunk, const uint32_t *ids)
{
    for (uint32_t time = CHUNK_FIRST_TIME; time < CHUNK_FIRST_TIME + chunk->access_count; time++)
        chunk->references[time] = ids[chunk->references[time]];
    for (ChunkLine *line = chunk->lines + 1; line <= chunk->lines + chunk->line_count; line++)
        line->reference = ids[line->reference] & EVENT_NO_ID;
    for (Note *note = chunk->notes; note < chunk->notes + chunk->note_count; note++) {
        note->access.tag += (uint64_t)ids[event_id(note->access)] - event_id(note->access);
        note->use = note->flags & NOTE_IS_FIRST ? note->use : ids[note->use];
    }
    for (ReuseCount *reuses = chunk->reuses; reuses < chunk->reuses + chunk->reuse_count; reuses++)
        *reuses = (ReuseCount){ids[reuses->use], ids[reuses->reuse], reuses->count, reuses->sum};
}

static void merge_part(GByteArray *message, size_t offset, const PartSummary *summary,
                       Geometry geometry, Feeder *feeder)
{
    g_autofree Chunk *chunks = g_new(Chunk, summary->chunk_count + 1);
    for (uint32_t i = 0; i < summary->chunk_count; i++)
        chunks[i] = message_take_chunk(message, &offset, geometry);
    const PartReference *references =
        message_take(message, &offset, summary->reference_count * sizeof *references);
    g_autofree uint32_t *ids = g_new0(uint32_t, summary->reference_count + 1);
    for (uint32_t i = 0; i < summary->reference_count; i++)
        ids[i] = feeder_reference(feeder, references[i].instruction, references[i].is_write);
    for (uint32_t i = 0; i < summary->chunk_count; i++) {
        rename_references(&chunks[i], ids);
        feeder_take_chunk(feeder, &chunks[i]);
    }
    if (summary->last_instruction.kind == RECORD_INSTRUCTION)
        feeder_take(feeder, &summary->last_instruction, 1);
    feeder_summary(feeder)->lacks_sizes |= summary->lacks_sizes;
    feeder_summary(feeder)->has_instruction_sizes |= summary->has_instruction_sizes;
}

bool leader_collect(Team *team, const Assignment *assignment, uint64_t part, Feeder *feeder,
                    TraceReader *reader, bool *is_taken, GError **error)
{
    const uint32_t member = (uint32_t)(part % team->size);
    if (member == 0)
        return true;
    g_autoptr(GByteArray) message = team->receive(team, member);
    size_t offset = 0;
    const PartSummary *summary = message_take(message, &offset, sizeof *summary);
    if (*summary->fault)
        return FAIL(error, "rank %u has failed: %s", member, summary->fault);
    *is_taken = summary->records > 0 && feeder_takes_chunks(feeder, summary->has_loose_accesses);
    if (!*is_taken)
        return true;
    merge_part(message, offset, summary, assignment->geometry, feeder);
    trace_reader_skip(reader, summary->records, summary->reference_count > 0);
    return true;
}
