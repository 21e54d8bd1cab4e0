/* A view of the browser: a table of callbacks over a state of its own, which starts zeroed. */
#pragma once

#include "tui/grid.h"
#include "tui/keys.h"
#include "tui/scene.h"

typedef struct {
    const char *name;
    size_t state_size;
    /* The view comes up, or the cache size has changed: the selection may be another. Optional. */
    void (*enter)(void *state, Scene *scene);
    /* Always called before `act` or `find`, so those can rely on the geometry that it leaves. */
    void (*draw)(void *state, Scene *scene, Pane pane);
    /* Returns false to leave the action to the browser. */
    bool (*act)(void *state, Scene *scene, Action action, Press press);
    /* Goes to the next match of the scene's query in that direction, if there is one. */
    bool (*find)(void *state, Scene *scene, int32_t direction);
    /* Replaces the place to edit, which is the selected reference's, by another. Optional. */
    void (*locate)(const void *state, const Scene *scene, uint32_t *file, uint32_t *line);
    /* Frees what the state holds. Optional. */
    void (*clear)(void *state);
} View;

extern const View source_view, overview_view, stream_view, distances_view, data_view, steps_view,
    advice_view, growth_view;

/* For views in which the keys and the search move among the ranked pairs. */
bool view_step_through_pairs(Scene *scene, int32_t distance, uint32_t count);
bool view_find_pair(void *state, Scene *scene, int32_t direction);

/* For the keys that go to the next miss or reference: their capital forms go back. */
static inline int32_t view_jump_direction(Press press)
{
    return press.key == ',' || (press.key >= 'A' && press.key <= 'Z') ? -1 : 1;
}

/* Whether one of those keys stops at accesses with these counts. */
bool view_jump_stops_at(Action action, const Counts *counts);

/* Says that such a key has nowhere to go. */
void view_notify_no_jump(Scene *scene, Action action, int32_t direction);
