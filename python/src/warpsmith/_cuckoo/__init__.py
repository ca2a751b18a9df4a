"""The thin classes over the generated cuckoo driver."""
