# fmi2EventInfo

ctypedef struct EventInfo:
    int again
    int terminate
    int nominals_changed
    int states_changed
    int has_next_event
    double next_event
