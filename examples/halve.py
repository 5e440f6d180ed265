"""A user's rule. Try: sectio compare golden examples/halve.py:halve"""

import sectio


@sectio.method(first=0.5)
def halve(b):
    """Halve the longer side."""
    return b.best / 2 if b.best >= 0.5 else (1 + b.best) / 2
