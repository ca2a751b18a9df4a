"""The thin classes over the generated B-tree and sorted index drivers."""
