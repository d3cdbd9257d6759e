"""Fixtures and stand-ins. The benchmarks use them too, through the link benchmarks/support."""
