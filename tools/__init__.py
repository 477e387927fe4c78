"""What maintainers run: benchmarks and drills."""
