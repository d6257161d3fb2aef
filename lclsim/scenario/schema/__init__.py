"""What a scenario can say: its sections, their keys and their conflicts."""
