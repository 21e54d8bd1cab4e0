/* The compact form in which the JSON holds the steps and the access stream: unsigned LEB128
 * numbers, compressed with zlib, in base64. docs/report.md says which numbers.
 *
 * The pack functions return text for the caller to free. The unpack functions take their counts
 * from the report, whose references and objects must be there, and return whether the text held
 * exactly what it should. */
#pragma once

#include "report/report.h"

char *pack_symbols(const Stream *stream);
char *pack_buckets(const Stream *stream);
char *pack_steps(const Report *report);

bool unpack_symbols(Report *report, const char *text);
bool unpack_buckets(Report *report, const char *text);
bool unpack_steps(Report *report, const char *text);
