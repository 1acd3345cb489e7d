"""From calls by the half hour to a roster: staff_a_day.py [CSV]

The CSV has a column `calls`, with a row for each half hour from 08:00. Without it the day is made
up. It saves staff_a_day.png.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import qcore as qc

# Times are in minutes.
HANDLING, PATIENCE = 8, qc.Exponential(mean=10)
LEVEL, WITHIN = 0.8, 1 / 3
MADE_UP = [60, 150, 290, 380, 400, 370, 310, 220, 170, 200, 290, 340, 330, 270, 190, 120, 70, 40]

calls = pd.read_csv(sys.argv[1])["calls"].to_numpy() if len(sys.argv) > 1 else np.array(MADE_UP)
edges = 8 * 60 + 30 * np.arange(len(calls) + 1)
arrivals = qc.Schedule(edges, calls / 30)
target = {"service_level": LEVEL, "within": WITHIN, "patience": PATIENCE}

# Given an array, min_servers takes each half hour for a steady state. Given a Schedule, it follows
# the queue from one to the next.
rosters = {
    "period by period": qc.Schedule(edges, qc.min_servers(arrivals.values, 1 / HANDLING, **target)),
    "whole day": qc.min_servers(arrivals, 1 / HANDLING, **target),
}

table = pd.DataFrame({"calls": calls}, [f"{t // 60:02}:{t % 60:02}" for t in edges[:-1]])
figure, panels = plt.subplots(2, sharex=True, figsize=(8, 6), layout="constrained")
verdicts = []
for (name, staff), ax in zip(rosters.items(), panels, strict=True):
    day = qc.MMc(arrivals, 1 / HANDLING, staff, patience=PATIENCE)
    levels = day.summary(within=WITHIN).service_level
    table[f"staff, {name}"], table[f"level, {name}"] = staff.values, levels.round(3)
    missed = ", ".join(table.index[(levels < LEVEL) & (calls > 0)]) or "no time"
    verdicts.append(
        f"Staffed {name}: {staff.values.sum() / 2} hours; under {LEVEL:.0%} at {missed}"
    )
    day.plot(ax, within=WITHIN).set(xlabel=None, ylabel=f"staffed {name}")

panels[-1].set_xticks(edges[:-1:2], table.index[::2])
figure.savefig("staff_a_day.png", dpi=110)
print(table.to_string(), "", *verdicts, sep="\n")
