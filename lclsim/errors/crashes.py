"""How the process ends if a user's compiled code crashes it. The command line sets these."""

exit_status = 0
"""With 0 the signal ends the process, as a study expects of its workers."""
json_descriptor = 0
"""Where the error goes as JSON; 0 for nowhere."""
