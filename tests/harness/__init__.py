"""Real servers, a real browser and a protocol client on loopback, for tests and benchmarks."""
