"""The thin class over the generated driver of the log-structured merge tree."""
