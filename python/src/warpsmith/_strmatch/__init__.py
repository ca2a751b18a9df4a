"""Exact string matching."""
