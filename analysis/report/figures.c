/* Formats numbers, the same in every locale. */
#include "report/figures.h"

#include <glib.h>
#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

static G_GNUC_PRINTF(1, 2) Figure format(const char *pattern, ...)
{
    Figure figure;
    va_list arguments;
    va_start(arguments, pattern);
    g_vsnprintf(figure.text, sizeof figure.text, pattern, arguments);
    va_end(arguments);
    return figure;
}

/* One decimal below 100, unless it is a zero. */
static Figure with_unit(double number, const char *unit)
{
    const bool is_whole = number >= 99.95 || llround(number * 10) % 10 == 0;
    return format("%.*f%s", is_whole ? 0 : 1, number, unit);
}

Figure figure_bytes(double bytes)
{
    static const char *const units[] = {" B", " KiB", " MiB", " GiB", " TiB", " PiB"};
    size_t unit = 0;
    while (bytes >= 1023.5 && unit + 1 < G_N_ELEMENTS(units)) {
        bytes /= 1024;
        unit++;
    }
    return with_unit(unit == 0 ? round(bytes) : bytes, units[unit]);
}

Figure figure_count(uint64_t count)
{
    static const char *const units[] = {"K", "M", "G", "T", "P", "E"};
    if (count < 10000)
        return format("%" PRIu64, count);
    double number = (double)count / 1000;
    size_t unit = 0;
    while (number >= 999.5) {
        number /= 1000;
        unit++;
    }
    return with_unit(number, units[unit]);
}

Figure figure_exact(uint64_t count)
{
    const Figure digits = format("%" PRIu64, count);
    const size_t length = strlen(digits.text);
    Figure figure = {{0}};
    char *out = figure.text;
    for (size_t i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *out++ = ',';
        *out++ = digits.text[i];
    }
    return figure;
}

static Figure percent(double fraction, int32_t decimals, double step)
{
    const double points = 100 * fraction;
    if (fraction <= 0 || fraction == 1)
        return format("%.0f%%", points);
    if (points <= step / 2)
        return format("<%.*f%%", decimals, step);
    return format("%.*f%%", decimals, fraction < 1 ? fmin(points, 100 - step) : points);
}

Figure figure_percent(double fraction)
{
    return percent(fraction, 1, 0.1);
}

Figure figure_whole_percent(double fraction)
{
    return percent(fraction, 0, 1);
}

Figure figure_change(uint64_t before, uint64_t after)
{
    if (before == after || before == 0)
        return format("%s", before == after ? "same" : "new");
    const double part = (double)(MAX(before, after) - MIN(before, after)) / (double)before;
    if (part >= 10)
        return format("×%s", figure_count((after + before / 2) / before).text);
    return format("%c%s", after > before ? '+' : '-', percent(part, part < 1, 0.1).text);
}

const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
