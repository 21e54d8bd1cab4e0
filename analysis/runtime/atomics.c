/* The atomic operations of gcc's code. Under -fsanitize=thread, the hooks have to carry them out.
 *
 * All are sequentially consistent, which satisfies whatever order was asked for. As in clang's
 * code, an exchange or a comparison is a read and a write. */
#include "runtime/hooks.h"

__extension__ typedef unsigned __int128 Word128;
typedef uint64_t Word64;
typedef uint32_t Word32;
typedef uint16_t Word16;
typedef uint8_t Word8;

static void touch_twice(uintptr_t site, const volatile void *address, size_t size)
{
    reuseview_touch(site, SITE_READ, address, size);
    reuseview_touch(site, SITE_WRITE, address, size);
}

/* Every change is made of compare-and-swap, which alone needs no libatomic for 16 bytes. */
#define CHANGE(bits, address, old, changed)                                                        \
    for (Word##bits seen = *(address); (old) = seen,                                               \
                    (seen = __sync_val_compare_and_swap(address, old, (Word##bits)(changed))) !=   \
                                           (old);)                                                 \
    continue

#define ATOMIC_HOOK(result, bits, name, ...)                                                       \
    HOOK(result, reuseview_##name##bits, "__tsan_atomic" #bits "_" #name,                          \
         volatile Word##bits *address, __VA_ARGS__)

#define UPDATE(bits, name, changed)                                                                \
    ATOMIC_HOOK(Word##bits, bits, name, Word##bits value)                                          \
    {                                                                                              \
        Word##bits old = 0;                                                                        \
        CHANGE(bits, address, old, changed);                                                       \
        touch_twice(SITE, address, sizeof value);                                                  \
        return old;                                                                                \
    }

#define COMPARISON(bits, name)                                                                     \
    ATOMIC_HOOK(bool, bits, name, Word##bits *expected, Word##bits value)                          \
    {                                                                                              \
        const Word##bits wanted = *expected;                                                       \
        const Word##bits seen = __sync_val_compare_and_swap(address, wanted, value);               \
        if (seen != wanted)                                                                        \
            *expected = seen;                                                                      \
        touch_twice(SITE, address, sizeof value);                                                  \
        return seen == wanted;                                                                     \
    }

#define ATOMIC_HOOKS(bits, loaded)                                                                 \
    ATOMIC_HOOK(Word##bits, bits, load, int order)                                                 \
    {                                                                                              \
        (void)order;                                                                               \
        const Word##bits value = loaded;                                                           \
        reuseview_touch(SITE, SITE_READ, address, sizeof value);                                   \
        return value;                                                                              \
    }                                                                                              \
    ATOMIC_HOOK(void, bits, store, Word##bits value)                                               \
    {                                                                                              \
        Word##bits old = 0;                                                                        \
        CHANGE(bits, address, old, value);                                                         \
        reuseview_touch(SITE, SITE_WRITE, address, sizeof value);                                  \
    }                                                                                              \
    UPDATE(bits, exchange, value)                                                                  \
    UPDATE(bits, fetch_add, old + value)                                                           \
    UPDATE(bits, fetch_sub, old - value)                                                           \
    UPDATE(bits, fetch_and, (old & value))                                                         \
    UPDATE(bits, fetch_or, old | value)                                                            \
    UPDATE(bits, fetch_xor, old ^ value)                                                           \
    UPDATE(bits, fetch_nand, ~(old & value))                                                       \
    COMPARISON(bits, compare_exchange_strong)                                                      \
    COMPARISON(bits, compare_exchange_weak)

/* NOLINTBEGIN(readability-non-const-parameter): the builtins write through these pointers. */
ATOMIC_HOOKS(8, __atomic_load_n(address, __ATOMIC_SEQ_CST))
ATOMIC_HOOKS(16, __atomic_load_n(address, __ATOMIC_SEQ_CST))
ATOMIC_HOOKS(32, __atomic_load_n(address, __ATOMIC_SEQ_CST))
ATOMIC_HOOKS(64, __atomic_load_n(address, __ATOMIC_SEQ_CST))
ATOMIC_HOOKS(128, __sync_val_compare_and_swap(address, 0, 0))
/* NOLINTEND(readability-non-const-parameter) */

HOOK(void, reuseview_thread_fence, "__tsan_atomic_thread_fence", void)
{
    atomic_thread_fence(memory_order_seq_cst);
}

/* The call itself keeps the compiler from moving anything across it. */
HOOK(void, reuseview_signal_fence, "__tsan_atomic_signal_fence", void)
{
}
