"""Every figure in docs/benchmarks.md. Run each as `python -m benchmarks.NAME`, on a quiet machine."""
