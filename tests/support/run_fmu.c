/* A minimal FMI 2 importer for Windows. It runs under wine, where there is no Python.
 *
 *   run_fmu DLL GUID STEP COUNT INPUT VALUE OUTPUT...
 *
 * sets one input, takes COUNT steps and prints the outputs after each. */
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

#include "fmi2FunctionTypes.h"

#define CALL(name) ((name##TYPE*)GetProcAddress(library, #name))

int main(int count, char** words) {
    HMODULE library = LoadLibraryA(words[1]);
    if (!library) return 2;
    fmi2CallbackFunctions callbacks = {0};
    fmi2Component fmu = CALL(fmi2Instantiate)("", fmi2CoSimulation, words[2], "", &callbacks, 0, 0);
    if (!fmu) return 3;
    unsigned reference = atoi(words[5]);
    double step = atof(words[3]), value = atof(words[6]);
    int failed = CALL(fmi2SetReal)(fmu, &reference, 1, &value) ||
                 CALL(fmi2SetupExperiment)(fmu, 0, 0, 0, 0, 0) ||
                 CALL(fmi2EnterInitializationMode)(fmu) || CALL(fmi2ExitInitializationMode)(fmu);
    for (int k = 0; k < atoi(words[4]) && !failed; k++) {
        failed = CALL(fmi2DoStep)(fmu, k * step, step, 1);
        for (int i = 7; i < count; i++) {
            reference = atoi(words[i]);
            failed |= CALL(fmi2GetReal)(fmu, &reference, 1, &value);
            printf("%.17g%c", value, i + 1 < count ? ' ' : '\n');
        }
    }
    CALL(fmi2FreeInstance)(fmu);
    return failed;
}
