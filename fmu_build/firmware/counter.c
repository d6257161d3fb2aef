/* The emulator's hook for each block of Thumb code. In Python it would be 50 times slower. */
#include <stdint.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

typedef struct {
    uint64_t instructions, limit;
    const uint16_t *memory; /* a copy of the program, from address 0 */
    int (*stop)(void *emulator);
} Counter;

/* An instruction whose condition fails counts too, as it takes the processor's time. */
EXPORT void count_block(void *emulator, uint64_t address, uint32_t bytes, Counter *counter)
{
    const uint16_t *at = counter->memory + address / 2, *end = at + bytes / 2;
    for (; at < end; counter->instructions++) at += *at >= 0xE800 ? 2 : 1;
    if (counter->instructions > counter->limit) counter->stop(emulator);
}
