"""GPU data structures over NumPy arrays."""
