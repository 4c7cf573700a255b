"""Speed and memory, each beside its reference. `python -m benchmarks [NAME ...]` runs them."""
