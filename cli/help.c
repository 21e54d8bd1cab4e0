/* Lays out the examples and the table of options for 80 columns. */
#include "cli/help.h"

#include "cli/option_table.h"

#include <string.h>

enum { WIDTH = 79, INDENT = 30 };

static const char opening[] =
    "Shows why a C program misses the cache.\n"
    "\n"
    "  reuseview prog.c                        build, run and browse\n"
    "  reuseview -DN=500 a.c b.c -- input.txt  with compiler flags and arguments\n"
    "  make CC=\"reuseview cc\"                  build a project for profiling, then\n"
    "  reuseview ./program -- input.txt        run and browse it\n"
    "  reuseview --static prog.c               analyse without running, at any size\n"
    "  reuseview --grow N=4000 prog.c          predict a large size from small ones\n"
    "  reuseview --trace run.trace             an address trace; - is standard input\n"
    "  reuseview prog.c --json new.json        save a report\n"
    "  reuseview new.json                      browse a saved report\n"
    "  reuseview diff old.json new.json        tell what a change did\n"
    "\n"
    "Usage: reuseview [OPTIONS] FILE.c...|./PROGRAM [-- ARGUMENTS]\n"
    "       reuseview cc|c++ [--compiler=gcc|g++|gfortran] COMPILER-ARGUMENTS\n"
    "-I -D -U -L -l -O -std= -f... -m... -W... -pthread go to the compiler.\n";

static const char closing[] =
    "\n"
    "Exit status: 0 done, 1 above --fail-above, 2 an error, 3 cut short by a signal.\n"
    "In the browser, ? lists the keys. 'man reuseview' has more.\n";

static void append_option(GString *text, const Option *option)
{
    g_autofree char *synopsis = option_synopsis(option);
    g_auto(GStrv) words = g_strsplit(option->help, " ", -1);
    size_t line_start = text->len;
    g_string_append_printf(text, "  %-*s", INDENT - 3, synopsis);
    for (char **word = words; *word; word++) {
        if (text->len - line_start + 1 + strlen(*word) > WIDTH) {
            line_start = text->len + 1;
            g_string_append_printf(text, "\n%*s", INDENT - 1, "");
        }
        g_string_append_printf(text, " %s", *word);
    }
    g_string_append_c(text, '\n');
}

GString *help_text(void)
{
    GString *text = g_string_new(opening);
    for (const Option *option = option_table; option < option_table + OPTION_COUNT; option++) {
        if (option->heading)
            g_string_append_printf(text, "\n%s\n", option->heading);
        append_option(text, option);
    }
    return g_string_append(text, closing);
}
