"""What tests and benchmarks share: real databases and real processes."""
