/* Turns a "unit" into an FMU of the version FMI_VERSION. Include this last, after defining:
 *
 *   Unit            a struct that starts zeroed. Its member `state` is plain data, and is all that
 *                   a saved FMU state holds.
 *   UNIT_GUID       the text that modelDescription.xml gives as guid or instantiation token
 *   void unit_reset(Unit*)                 sets every start value
 *   void unit_resume(Unit*)                runs after `state` has been overwritten
 *   void unit_set_time(Unit*, double t)
 *   const char* unit_start(Unit*, int stepping)        ends initialisation
 *   const char* unit_get(Unit*, unsigned reference, double* value)
 *   const char* unit_set(Unit*, unsigned reference, double value)
 *   const char* unit_step(Unit*, double t, double h)
 *
 * The last four return NULL, or the reason for failure. All variables are real. For model exchange
 * also define UNIT_STATES; UNIT_FIRST_STATE, the reference of the first state, which the other
 * states and then the derivatives follow; and unit_check(Unit*), which judges an accepted step.
 * A macro unit_warning(Unit*) may give a text to log after a step, or NULL. The macros
 * unit_get_quickly, unit_set_quickly and unit_step_quickly may offer short cuts, as in plant.h. */
#if FMI_VERSION == 2
#include "fmi2.h"
#elif FMI_VERSION == 3
#include "fmi3.h"
#else
#error "define FMI_VERSION as 2 or 3"
#endif
