"""Multisplit, radix sort, and the primitives under them."""
