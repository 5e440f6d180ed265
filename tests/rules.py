"""Rules that several tests use, as a user would write them."""

import math

from hypothesis import strategies as st

import sectio

GOLDEN = (math.sqrt(5) - 1) / 2


@sectio.method(first=0.5)
def halve(b):
    return b.best / 2 if b.best >= 0.5 else (1 + b.best) / 2


@sectio.method(first=GOLDEN)
def reflect(b):
    return 1 - b.best


def from_recipe(recipe, mirrored=False):
    """A rule that closes: from a third it tries the other, and from the middle a quarter that the recipe picks."""
    first, rightward = recipe

    def turned(x):
        return 1 - x if mirrored else x

    @sectio.method(first=turned(first))
    def rule(b):
        if abs(b.best - 1 / 2) > 0.1:
            return 1 - b.best
        higher, moved = (-b.higher, -b.moved) if mirrored else (b.higher, b.moved)
        return turned(3 / 4 if rightward[3 * (higher + 1) + moved + 1] else 1 / 4)

    return rule


recipes = st.tuples(st.sampled_from([1 / 3, 1 / 2, 2 / 3]), st.lists(st.booleans(), min_size=9, max_size=9))
