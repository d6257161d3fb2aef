/* All that most controllers need of a C library on a Cortex-M, a word at a time where possible. */
#include <stddef.h>
#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) Word;

void *memcpy(void *to, const void *from, size_t bytes)
{
    size_t k = 0;
    if (((uintptr_t)to | (uintptr_t)from) % 4 == 0) {
        for (; k + 4 <= bytes; k += 4) ((Word *)to)[k / 4] = ((const Word *)from)[k / 4];
    }
    for (; k < bytes; k++) ((char *)to)[k] = ((const char *)from)[k];
    return to;
}

void *memset(void *to, int value, size_t bytes)
{
    size_t k = 0;
    if ((uintptr_t)to % 4 == 0) {
        for (; k + 4 <= bytes; k += 4) ((Word *)to)[k / 4] = (uint8_t)value * 0x01010101u;
    }
    for (; k < bytes; k++) ((char *)to)[k] = (char)value;
    return to;
}

/* Unwinding tables name these, but nothing throws. */
void __aeabi_unwind_cpp_pr0(void) {}
void __aeabi_unwind_cpp_pr1(void) {}
