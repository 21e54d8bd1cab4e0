/* Keeps a witness's list of fetchers short. */
#include "engine/witness.h"

void witness_add_fetcher(Witness *witness, Fetcher fetcher)
{
    Fetcher *least = witness->fetchers;
    for (Fetcher *known = least; known < witness->fetchers + witness->fetcher_count; known++) {
        if (known->reference == fetcher.reference && known->object == fetcher.object) {
            known->share += fetcher.share;
            return;
        }
        least = known->share < least->share ? known : least;
    }
    if (witness->fetcher_count < WITNESS_FETCHERS)
        witness->fetchers[witness->fetcher_count++] = fetcher;
    else if (fetcher.share >= least->share)
        *least = fetcher;
}
