"""A station, one event at a time, with no data structure but lists and exact fractions."""

import math
from dataclasses import dataclass
from fractions import Fraction


@dataclass(eq=False)
class Customer:
    order: int
    arrival: Fraction
    left: Fraction
    kind: int
    patience: float
    line: int | None = None
    server: int | None = None
    wait: Fraction | None = None
    departure: Fraction | None = None


class PlainStation:
    """`staff` is a list of (time, servers) pairs."""

    def __init__(
        self, staff, capacity, discipline, balancer, speeds, max_batch, min_batch, timeout
    ):
        self.changes, self.servers, self.capacity = list(staff[1:]), staff[0][1], capacity
        self.discipline, self.balancer, self.speeds = discipline, balancer, speeds
        self.max_batch, self.min_batch, self.timeout = max_batch, min_batch, timeout
        self.present, self.turn, self.now, self.ready = [], 0, Fraction(0), {}

    def rank(self, c):
        by_work, by_class = self.discipline in ("sjf", "srpt"), self.discipline[:2] == "pr"
        return c.left if by_work else c.kind if by_class else 0, c.order

    def running(self, server):
        return [c for c in self.present if c.server == server]

    def waiting(self, line):
        return sorted(
            (c for c in self.present if c.server is None and c.line == line), key=self.rank
        )

    def speed(self, c):
        n = len(self.running(c.server))
        if self.discipline == "ps":
            return min(Fraction(1 if self.balancer else self.servers, n), 1)
        return self.speeds[n - 1] if self.speeds else 1

    def lines(self):
        return {c.line for c in self.present}

    def servers_of(self, line):
        return range(self.servers) if line is None else [line]

    def begin(self, c, server):
        c.server, c.wait = server, self.now - c.arrival if c.wait is None else c.wait

    def fill(self):
        slots = math.inf if self.discipline == "ps" else len(self.speeds or [1])
        for line in self.lines():
            for c in self.waiting(line):
                own = [0] if self.discipline == "ps" and line is None else self.servers_of(line)
                server = min(own, key=lambda k: len(self.running(k)))
                if len(self.running(server)) < slots:
                    self.begin(c, server)
                elif self.discipline in ("preemptive", "srpt"):
                    victim = max((v for k in own for v in self.running(k)), key=self.rank)
                    if self.rank(c) < self.rank(victim):
                        self.begin(c, victim.server)
                        victim.server = None

    def batch_times(self, more):
        """When each line that has a free server will start a batch."""
        times = {}
        for line in self.lines() | set(self.ready):
            waiting = len(self.waiting(line))
            if not waiting or all(map(self.running, self.servers_of(line))):
                self.ready.pop(line, None)
                continue
            since = self.ready.setdefault(line, self.now)
            closed = not more or (line is not None and line >= self.servers)
            now = waiting >= self.min_batch or (closed and self.timeout == math.inf)
            times[line] = self.now if now else since + self.timeout
        return times

    def arrive(self, c):
        if len(self.present) >= self.capacity:
            return
        if self.balancer == "round_robin":
            c.line = self.turn if self.turn < self.servers else 0
            self.turn = c.line + 1
        elif self.balancer:
            c.line = min(range(self.servers), key=lambda k: sum(o.line == k for o in self.present))
        self.present.append(c)

    def start_batch(self, line):
        server = next(k for k in self.servers_of(line) if not self.running(k))
        members = self.waiting(line)[: self.max_batch]
        longest = max(c.left for c in members)
        for c in members:
            c.left = longest
            self.begin(c, server)

    def run(self, customers):
        coming, batches = list(customers), self.max_batch > 1
        while coming or self.present:
            active = [c for c in self.present if c.server is not None]
            events = [(self.now + c.left / self.speed(c), 0, c.server, c.order, c) for c in active]
            events += [(t, 1, 0, 0, n) for t, n in self.changes[:1]]
            events += [
                (c.arrival + c.patience, 5 if batches else 2, 0, c.order, c)
                for c in self.present
                if c.wait is None
            ]
            events += [(c.arrival, 3, 0, 0, c) for c in coming[:1]]
            if batches:
                events += [(t, 4, k or 0, 0, k) for k, t in self.batch_times(coming).items()]
            time, cause, _, _, subject = min(events, key=lambda event: event[:4])
            for c, speed in [(c, self.speed(c)) for c in active]:
                c.left -= speed * (time - self.now)
            self.now = time
            if cause == 1:
                self.servers = self.changes.pop(0)[1]
            elif cause == 3:
                self.arrive(coming.pop(0))
            elif cause == 4:
                self.start_batch(subject)
            else:
                subject.departure = time
                subject.wait = subject.patience if subject.wait is None else subject.wait
                self.present.remove(subject)
            if not batches:
                self.fill()
        return [[math.nan if x is None else x for x in (c.wait, c.departure)] for c in customers]
