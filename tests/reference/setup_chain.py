"""The explicit chain of a queue whose server switches off, and needs a setup to start again."""

import qcore as qc

from .chains import Chain


class SetupChain(Chain):
    """Its `vacation` is the setup. With none, service starts as the threshold is reached."""

    def model(self, **changes):
        duration = self.vacation.native() if self.vacation else qc.Deterministic(0)
        return super().model(vacation=qc.Setup(duration, threshold=self.threshold), **changes)

    def leave(self, n):
        return [((n, "ready", 0, 0), 1.0)]

    def arrive(self, state, size):
        n = min(state[0] + size, self.capacity)
        if state[1] != "ready" or n < self.threshold:
            return [((n, *state[1:]), 1.0)]
        return super().leave(n) if self.vacation else self.serve(n)
