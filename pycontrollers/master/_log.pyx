"""An FMI 2 logger in C: messages are printf formats, and arrive while the GIL is released."""

cdef extern from *:
    """
    #include <stdarg.h>
    #include <stdio.h>
    #include <string.h>

    enum { LOG_BYTES = 2048 };

    static void keep_message(void* environment, const char* instance, int status,
                             const char* category, const char* format, ...) {
        char* text = environment;
        if (!text || !format || status == 0) return;
        size_t used = strlen(text);
        if (used > LOG_BYTES / 2) used = 0;
        if (used) text[used++] = ' ';
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(text + used, LOG_BYTES - used, format, arguments);
        va_end(arguments);
    }
    """
    int LOG_BYTES
    void keep_message(void*, const char*, int, const char*, const char*, ...)

LOG_SIZE = LOG_BYTES


def logger_address():
    """Return the logger, whose component environment is a zeroed buffer of LOG_SIZE bytes."""
    return <size_t>&keep_message
