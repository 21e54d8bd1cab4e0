/* Hands out batches through one counter. */
#include "static/sample/crew.h"

static void *work_through(void *data)
{
    Crew *crew = data;
    Gauge *gauge = gauge_new(crew->nest);
    for (uint32_t first; (first = atomic_fetch_add(&crew->next, crew->batch)) < crew->items->len &&
                         !monitor_is_stopped(crew->monitor);)
        for (uint32_t i = first; i < MIN(first + crew->batch, crew->items->len); i++)
            crew->task(crew, gauge, crew->items->pdata[i]);
    atomic_fetch_add(&crew->work, gauge_work(gauge));
    gauge_free(gauge);
    return NULL;
}

void crew_share_out(Crew *crew, GPtrArray *items, uint32_t batch,
                    void (*task)(Crew *, Gauge *, void *))
{
    crew->items = items;
    crew->task = task;
    crew->batch = batch;
    atomic_store(&crew->next, 0);
    crew->monitor->progress(crew->monitor, "sampling");
    g_autoptr(GPtrArray) threads = g_ptr_array_new();
    for (uint32_t i = 1; i < MIN(crew->jobs, items->len / batch + 1); i++)
        g_ptr_array_add(threads, g_thread_try_new("sampler", work_through, crew, NULL));
    work_through(crew);
    for (uint32_t i = 0; i < threads->len; i++)
        if (threads->pdata[i])
            g_thread_join(threads->pdata[i]);
}
