"""From days of call records to shifts: patience, busyness, the roster and its cheapest cover.

It saves staff_a_day.png.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import qcore as qc
from _tables import read_table
from scipy import optimize

PERIOD = pd.Timedelta(minutes=30)  # other times are in seconds
SHIFTS = {16: 8, 8: 4.4}  # the cost of a shift of so many periods


def made_up_records(days=30):
    """Days that differ in volume, replayed through a fixed staff."""
    rng = np.random.default_rng(0)
    usual = [60, 150, 290, 380, 400, 370, 310, 220, 170, 200, 290, 340, 330, 270, 190, 120, 70, 40]
    counts = rng.poisson(np.outer(rng.gamma(100, 0.01, days), usual))
    starts = 86400 * np.c_[:days] + 1800 * (16 + np.arange(len(usual)))
    times = np.repeat(starts.ravel(), counts.ravel()) + 1800 * rng.random(counts.sum())
    seconds, patience = rng.exponential([[240], [360]], (2, len(times)))
    calls = qc.replay(times, seconds, servers=48, patience=patience)
    dates = pd.Timestamp("2024-03-01") + pd.to_timedelta(times, "s")
    return pd.DataFrame(
        {"timestamp": dates, "wait": calls["wait"], "seconds": seconds * ~calls["abandoned"]}
    )


def cheapest_cover(needed):
    """The number of each kind of shift, as (first period, periods), and the staff on duty."""
    kinds = [(start, n) for n in SHIFTS for start in range(max(len(needed) - n, 0) + 1)]
    periods = np.arange(len(needed))
    covers = np.transpose([(start <= periods) & (periods < start + n) for start, n in kinds])
    costs = [SHIFTS[n] for _, n in kinds]
    enough = optimize.LinearConstraint(covers, lb=needed)
    counts = optimize.milp(costs, constraints=enough, integrality=np.ones(len(kinds))).x.round()
    return dict(zip(kinds, counts.astype(int), strict=True)), covers @ counts


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "csv",
    nargs="?",
    help="a row for each call, with the columns timestamp (of arrival: ISO dates, or "
    "seconds), wait, and seconds (of handling, or 0 if the caller hung up). By default "
    "the calls are made up",
)
parser.add_argument("--target", type=float, default=20, help="seconds to answer in (20)")
parser.add_argument("--level", type=float, default=0.8, help="the share answered in time (0.8)")
parser.add_argument(
    "--growth", type=float, default=1, help="the factor by which the calls grow (1)"
)
parser.add_argument(
    "--shrinkage",
    type=float,
    default=0.3,
    help="the share of paid time that is off the phones (0.3)",
)
args = parser.parse_args()
if not 0 <= args.shrinkage < 1:
    parser.error("--shrinkage must be a share, such as 0.3")

calls = (
    read_table(args.csv, ["timestamp", "wait", "seconds"], local=True)
    if args.csv
    else made_up_records()
)
hung_up, dates = calls["seconds"] == 0, calls["timestamp"].dt.normalize()
if hung_up.all():
    parser.error("no call was answered")
handling = calls["seconds"][~hung_up].mean()
print(f"{len(calls)} calls on {dates.nunique()} days, which take {handling:.0f} s")

# Most waits were cut short by an answer. A day needs exponential patience, and the total wait over
# the hang-ups estimates its mean as the censored curve does.
patience = qc.Exponential(mean=calls["wait"].sum() / hung_up.sum()) if hung_up.any() else None
if patience:
    curve = qc.kaplan_meier(calls["wait"], hung_up)
    print(
        f"Those who hung up waited {calls['wait'][hung_up].mean():.0f} s, but patience is "
        f"{patience.mean():.0f} s"
    )
    print(
        f"Within a minute {curve.cdf(60):.0%} would hang up, and {patience.cdf(60):.0%} "
        "in the model"
    )

counts = pd.crosstab(dates, (calls["timestamp"] - dates) // PERIOD)
counts = counts.reindex(columns=range(counts.columns[0], counts.columns[-1] + 1), fill_value=0)
totals = counts.sum(axis=1).to_numpy()
edges = PERIOD.seconds * np.r_[counts.columns, counts.columns[-1] + 1]
clock = [f"{t // 3600:02}:{t // 60 % 60:02}" for t in edges]
rules = {"patience": patience, "busyness": qc.Empirical(totals / totals.mean())}
try:
    arrivals = qc.Schedule(edges, args.growth * counts.mean() / PERIOD.seconds)
    target = {"service_level": args.level, "within": args.target}
    rosters = {
        "the average day": qc.min_servers(arrivals, 1 / handling, **target, patience=patience),
        "days as they vary": qc.min_servers(arrivals, 1 / handling, **target, **rules),
    }
except ValueError as error:
    parser.error(str(error))

figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 6), layout="constrained")
for name, staff in rosters.items():
    days = qc.MMc(arrivals, 1 / handling, staff, **rules)
    level = days.summary(args.target, by_period=False).service_level
    print(f"Staffed for {name}: {staff.values.sum() / 2} hours, and {level:.1%} answered in time")
days.plot(top, within=args.target).set_xlabel(None)

needed = np.ceil(staff.values / (1 - args.shrinkage))
shifts, present = cheapest_cover(needed)
print(
    f"With shrinkage that is {needed.sum() / 2} hours, which these shifts cover in "
    f"{present.sum() / 2}:"
)
for (start, length), count in sorted(shifts.items()):
    if count:
        print(f"{count:5} from {clock[start]} for {length // 2} hours")
bottom.stairs(present, edges, fill=True, color="C2", alpha=0.3, label="on a shift")
bottom.stairs(needed, edges, baseline=None, color="C0", lw=2, label="needed, with shrinkage")
bottom.set(xticks=edges[::2], xticklabels=clock[::2], ylabel="people")
bottom.legend()
figure.savefig("staff_a_day.png", dpi=110)
