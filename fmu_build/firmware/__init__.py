"""A kernel as readable C99 for a microcontroller, and what that costs on an emulated one."""
