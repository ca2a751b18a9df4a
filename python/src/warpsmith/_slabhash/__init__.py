"""The slab hash's public classes. They convert arguments; the generated drivers do the rest."""
