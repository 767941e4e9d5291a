"""A verdict for every n, or at one n that is too large to write out."""
