/* The FMU of a compiled Modelica model. The generated model.h must be on the include path. */
#include "plant.h"

typedef Plant Unit;

#define UNIT_GUID MODEL_GUID
#define UNIT_FIRST_STATE FIRST_STATE
#define UNIT_STATES N_STATES
#define UNIT_FIRST_INDICATOR FIRST_INDICATOR
#define UNIT_INDICATORS N_INDICATORS
#define unit_settle plant_settle
#define unit_check plant_check
#define unit_reset plant_reset
#define unit_resume plant_resume
#define unit_set_time plant_set_time
#define unit_start plant_start
#define unit_get plant_get
#define unit_set plant_set
#define unit_step plant_step
#define unit_get_quickly plant_get_quickly
#define unit_set_quickly plant_set_quickly
#define unit_step_quickly plant_step_quickly

#include "fmi.h"
