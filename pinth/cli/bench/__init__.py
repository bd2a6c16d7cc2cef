"""The benchmark behind `pinth bench` and docs/performance.md."""
