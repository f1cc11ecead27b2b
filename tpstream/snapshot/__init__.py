"""The snapshot format, and storing it safely. checkpoints/README.md is the specification."""
