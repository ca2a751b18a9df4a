"""The calls that every map shares."""
