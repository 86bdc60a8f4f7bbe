"""The panels that teach the paper."""
