"""What the process has of its machine: a clock, memory and a log."""
