/* Follows relay_kernel.h, and joins it to a user's class in a Python that it loads.
 *
 * PYTHON_LIBRARY and PYTHON_PROGRAM name that Python. ATTACH is a statement that calls
 * lclsim.modelica.embedded.attach, less the two addresses that end it. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <wchar.h>

#ifdef _WIN32
#include <windows.h>
#define OPEN_LIBRARY(path) LoadLibraryExA(path, NULL, LOAD_WITH_ALTERED_SEARCH_PATH)
#define FUNCTION(library, name) GetProcAddress(library, name)
#else
#include <dlfcn.h>
/* Global, because Python's extension modules expect its symbols to be there already. */
#define OPEN_LIBRARY(path) dlopen(path, RTLD_NOW | RTLD_GLOBAL)
#define FUNCTION(library, name) dlsym(library, name)
#endif

static void kernel_configure(void* controller, const double* settings) {
    void* python = OPEN_LIBRARY(PYTHON_LIBRARY);
    if (!python) {
        fprintf(stderr, "%s cannot be loaded; this block needs the Python that wrote it, so run "
                "`lclsim modelica` again\n", PYTHON_LIBRARY);
        return;
    }
    if (!((int (*)(void))FUNCTION(python, "Py_IsInitialized"))()) {
        /* From the program's place, Python finds its virtual environment. */
        typedef void (*SetName)(const wchar_t*);
        SetName set_name = (SetName)FUNCTION(python, "Py_SetProgramName");
        if (set_name) set_name(PYTHON_PROGRAM);
        ((void (*)(int))FUNCTION(python, "Py_InitializeEx"))(0);
        ((void* (*)(void))FUNCTION(python, "PyEval_SaveThread"))();
    }
    char script[sizeof ATTACH + 64];
    snprintf(script, sizeof script, "%s %llu, %llu)", ATTACH,
             (unsigned long long)(uintptr_t)settings, (unsigned long long)(uintptr_t)controller);
    int lock = ((int (*)(void))FUNCTION(python, "PyGILState_Ensure"))();
    ((int (*)(const char*, void*))FUNCTION(python, "PyRun_SimpleStringFlags"))(script, NULL);
    ((void (*)(int))FUNCTION(python, "PyGILState_Release"))(lock);
}
