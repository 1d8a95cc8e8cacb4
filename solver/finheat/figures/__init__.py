"""From a solution to a result: the figures of any body, then those of its shape."""
