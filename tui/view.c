/* The behaviour that several views share. */
#include "tui/view.h"

#include "tui/widgets.h"

bool view_step_through_pairs(Scene *scene, int32_t distance, uint32_t count)
{
    if (distance == 0 || count == 0)
        return false;
    const uint32_t place = ranking_find(scene->ranking, scene->pair);
    const int64_t next = place == REPORT_NONE ? 0 : (int64_t)place + distance;
    scene_select_pair(scene, scene->ranking->pairs[CLAMP(next, 0, (int64_t)count - 1)].pair);
    return true;
}

static bool pair_matches(const void *context, int64_t place)
{
    const Scene *scene = context;
    const Pair *pair = &scene->report->pairs[scene->ranking->pairs[place].pair];
    const Reference *use = &scene->report->references[pair->use];
    const Reference *reuse = &scene->report->references[pair->reuse];
    return search_matches(use->text, scene->search) || search_matches(reuse->text, scene->search) ||
           search_matches(reuse->function, scene->search);
}

bool view_find_pair(void *state, Scene *scene, int32_t direction)
{
    (void)state;
    const int64_t start = (int32_t)ranking_find(scene->ranking, scene->pair);
    const int64_t found =
        search_around(scene->ranking->count, start, direction, pair_matches, scene);
    if (found >= 0)
        scene_select_pair(scene, scene->ranking->pairs[found].pair);
    return found >= 0;
}

static Outcome jump_outcome(Action action)
{
    return (Outcome)(action - ACTION_NEXT_MISS);
}

bool view_jump_stops_at(Action action, const Counts *counts)
{
    return action == ACTION_NEXT_MISS ? counts_misses(counts) > 0
                                      : counts->of[jump_outcome(action)] > 0;
}

void view_notify_no_jump(Scene *scene, Action action, int32_t direction)
{
    const char *when = direction > 0 ? "later" : "earlier";
    if (action == ACTION_NEXT_OF_SELECTED)
        scene_notify(scene, "The selected reference has no %s access here.", when);
    else if (action == ACTION_NEXT_MISS)
        scene_notify(scene, "There is no %s miss here.", when);
    else
        scene_notify(scene, "There is no %s %s miss here.", when,
                     outcome_name(jump_outcome(action)));
}
