"""A stand-in for librtlsdr beneath the real pyrtlsdr. Start from `bench.Bench`."""
