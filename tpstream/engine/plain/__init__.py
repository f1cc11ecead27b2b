"""The engine for any Python state. It reads like the paper."""
