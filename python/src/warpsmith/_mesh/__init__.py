"""External faces, duplicate search, voxel hashing and thread remapping."""
