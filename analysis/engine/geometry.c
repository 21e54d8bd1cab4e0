/* Decides which cache shapes exist. */
#include "engine/geometry.h"

#include <stddef.h>

const char *geometry_fault(Geometry geometry)
{
    const uint32_t line_size = geometry.line_size;
    if (line_size == 0 || line_size > GEOMETRY_MAX_LINE_SIZE || (line_size & (line_size - 1)) != 0)
        return "the line size must be a power of two from 1 to 4096";
    if (geometry.size < line_size)
        return "the size must be at least one line";
    if (geometry_lines(geometry) > GEOMETRY_MAX_LINES)
        return "the cache may have at most 2^30 lines";
    if (geometry.ways == 0)
        return "there must be at least one way";
    if (geometry.size % ((uint64_t)geometry.ways * line_size) != 0)
        return "the size must be a multiple of the ways times the line size";
    return NULL;
}
