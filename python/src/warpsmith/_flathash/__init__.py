"""Open addressing, iceberg, perfect and HashFight tables, and a Bloom filter."""
