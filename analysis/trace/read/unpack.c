/* Decompresses and decodes an input as it is read. */
#include "trace/read/unpack.h"

#include <errno.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

enum { LOOK_BYTES = 4096, GZIP_WINDOW = 16 + MAX_WBITS, ZSTD_WINDOW_BITS = 30 };

typedef struct Layer Layer;

/* Moves bytes from the layer's input to `into`, and sets how many came out. */
typedef bool Convert(Layer *layer, char *into, size_t room, size_t *count, GError **error);

struct Layer {
    Input *below;
    Convert *convert;
    const char *name;
    bool is_midway; /* the input must not end here */
    z_stream gzip;
    ZSTD_DCtx *zstd;
    GIConv utf16;
    char spill[8]; /* the rest of a character that did not fit */
    size_t spilled;
};

static void free_layer(void *state)
{
    Layer *layer = state;
    inflateEnd(&layer->gzip);
    ZSTD_freeDCtx(layer->zstd);
    if (layer->utf16)
        g_iconv_close(layer->utf16);
    input_free(layer->below);
    g_free(layer);
}

static bool read_layer(void *state, char *into, size_t room, size_t *count, GError **error)
{
    Layer *layer = state;
    Input *below = layer->below;
    for (size_t wanted = 1;;) {
        if (!input_fill(below, wanted, error))
            return false;
        const size_t before = below->length;
        if (before == 0 && !layer->is_midway)
            return true;
        if (!layer->convert(layer, into, room, count, error))
            return false;
        if (*count > 0)
            return true;
        if (below->length == before && below->has_ended)
            return FAIL(error, "is truncated: its %s data ends too early", layer->name);
        wanted = below->length == before ? before + 1 : 1;
    }
}

/* Files that were joined with cat are one stream. */
static bool convert_gzip(Layer *layer, char *into, size_t room, size_t *count, GError **error)
{
    z_stream *stream = &layer->gzip;
    stream->next_in = (const Bytef *)layer->below->bytes;
    stream->avail_in = (uInt)layer->below->length;
    stream->next_out = (Bytef *)into;
    stream->avail_out = (uInt)room;
    const int result = inflate(stream, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
        return FAIL(error, "has damaged gzip data: %s", stream->msg ? stream->msg : zError(result));
    input_take(layer->below, layer->below->length - stream->avail_in);
    *count = room - stream->avail_out;
    layer->is_midway = result != Z_STREAM_END;
    if (result == Z_STREAM_END)
        inflateReset(stream);
    return true;
}

static bool convert_zstd(Layer *layer, char *into, size_t room, size_t *count, GError **error)
{
    ZSTD_inBuffer from = {layer->below->bytes, layer->below->length, 0};
    ZSTD_outBuffer to = {.size = room};
    to.dst = into;
    const size_t result = ZSTD_decompressStream(layer->zstd, &to, &from);
    if (ZSTD_isError(result))
        return FAIL(error, "has damaged zstd data: %s", ZSTD_getErrorName(result));
    input_take(layer->below, from.pos);
    *count = to.pos;
    layer->is_midway = result != 0;
    return true;
}

static bool convert_utf16(Layer *layer, char *into, size_t room, size_t *count, GError **error)
{
    Input *below = layer->below;
    if (layer->spilled == 0) {
        const bool is_tight = room < sizeof layer->spill;
        char *to = is_tight ? layer->spill : into;
        const size_t size = is_tight ? sizeof layer->spill : room;
        size_t left = size;
        if (g_iconv(layer->utf16, &below->bytes, &below->length, &to, &left) == (size_t)-1 &&
            errno == EILSEQ)
            return FAIL(error, "starts as UTF-16, but has bytes that are not; save it as UTF-8");
        *(is_tight ? &layer->spilled : count) = size - left;
    }
    if (layer->spilled > 0) {
        *count = MIN(room, layer->spilled);
        layer->spilled -= *count;
        memcpy(into, layer->spill, *count);
        memmove(layer->spill, layer->spill + *count, layer->spilled);
    }
    layer->is_midway = layer->spilled > 0;
    return true;
}

static Layer *add_layer(Input **input, Convert *convert, const char *name)
{
    Layer *layer = g_new(Layer, 1);
    *layer = (Layer){.below = *input, .convert = convert, .name = name};
    *input = input_new(read_layer, layer, free_layer);
    return layer;
}

bool unpack_holds_addresses(const Input *input)
{
    enum { WORD = 8 };
    for (size_t end = WORD; end <= MIN(input->length, LOOK_BYTES); end += WORD)
        if (memcmp(input->bytes + end - 2, "\0\0", 2) != 0 &&
            memcmp(input->bytes + end - 2, "\xFF\xFF", 2) != 0)
            return false;
    return input->length >= WORD;
}

static bool starts_with(const Input *input, const char *magic)
{
    return input->length >= strlen(magic) && memcmp(input->bytes, magic, strlen(magic)) == 0;
}

/* pzstd begins with a frame that is to be skipped. */
static bool is_zstd(const Input *input)
{
    return starts_with(input, "\x28\xB5\x2F\xFD") || starts_with(input, "\x50\x2A\x4D\x18");
}

bool unpack_compression(Input **input, GError **error)
{
    enum { EMPTY_GZIP_BYTES = 20 };
    static const char *const others[][2] = {{"\xFD\x37zXZ", "xz -dc"},
                                            {"BZh91AY", "bzip2 -dc"},
                                            {"\x04\x22\x4D\x18", "lz4 -dc"},
                                            {"PK\x03\x04", "unzip -p"}};
    if (!input_fill(*input, LOOK_BYTES, error))
        return false;
    /* The smallest packed files have so many zeros that they would pass for addresses. */
    if ((*input)->length > EMPTY_GZIP_BYTES && unpack_holds_addresses(*input))
        return true;
    if (starts_with(*input, "\x1F\x8B"))
        return inflateInit2(&add_layer(input, convert_gzip, "gzip")->gzip, GZIP_WINDOW) == Z_OK ||
               FAIL(error, "cannot be unpacked: out of memory");
    if (is_zstd(*input)) {
        Layer *layer = add_layer(input, convert_zstd, "zstd");
        layer->zstd = ZSTD_createDCtx();
        if (!layer->zstd)
            return FAIL(error, "cannot be unpacked: out of memory");
        ZSTD_DCtx_setParameter(layer->zstd, ZSTD_d_windowLogMax, ZSTD_WINDOW_BITS);
        return true;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++)
        if (starts_with(*input, others[i][0]))
            return FAIL(error,
                        "is packed, but not with gzip or zstd; pipe it through '%s' to --trace -",
                        others[i][1]);
    return true;
}

/* Without a mark, it takes mostly ASCII characters to tell. `high` is their zero byte's place. */
static bool is_utf16(const Input *input, const char *mark, size_t high)
{
    const size_t units = MIN(input->length, LOOK_BYTES) / 2;
    size_t plain = 0;
    for (const char *unit = input->bytes; unit < input->bytes + 2 * units; unit += 2) {
        if (!unit[0] && !unit[1])
            return false;
        plain += !unit[high] && (g_ascii_isprint(unit[!high]) || g_ascii_isspace(unit[!high]));
    }
    return starts_with(input, mark) || 2 * plain > units;
}

bool unpack_utf16(Input **input, GError **error)
{
    if (!input_fill(*input, LOOK_BYTES, error))
        return false;
    const char *encoding = is_utf16(*input, "\xFF\xFE", 1)   ? "UTF-16LE"
                           : is_utf16(*input, "\xFE\xFF", 0) ? "UTF-16BE"
                                                             : NULL;
    if (!encoding)
        return true;
    GIConv converter = g_iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(error, "is UTF-16, which this system cannot decode; save it as UTF-8");
    add_layer(input, convert_utf16, "UTF-16")->utf16 = converter;
    return true;
}
