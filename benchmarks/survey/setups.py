"""Setup times and the N-policy, against explicit chains."""

import math
from dataclasses import replace

from reference.setup_chain import SetupChain

from .models import draw_chain
from .single_server import against_chain


def setup_case(rng):
    """Every result of a small model with a `Setup`."""
    drawn = draw_chain(rng)
    threshold = 1 if rng.random() < 0.3 else int(rng.integers(1, drawn.capacity + 1))
    chain = replace(SetupChain(**vars(drawn)), threshold=threshold, limit=math.inf)
    return against_chain(chain, rng, with_delay=False)
