"""The random inputs of a replication, shared by every engine."""
