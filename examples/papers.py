"""The papers' tables beside qcore's values, and their figures in papers.png.

docs/papers.md explains each difference.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import qcore as qc
from scipy import stats

argparse.ArgumentParser(description=__doc__).parse_args()

EXP = qc.Exponential(mean=1)

# Taremi and Salehirad, Table I: the capacity, then mean, cv, skewness and kurtosis for exponential
# and for constant service.
TAREMI = np.array(
    [
        [1, 1, 1, 2, 9, 1, 0, np.nan, np.nan],
        [2, 1.9500, 1.2246, 2.3238, 10.7353, 2.5857, 0.7831, 2.0601, 9.2439],
        [3, 2.8525, 1.4525, 2.7064, 13.2209, 4.2295, 1.1130, 2.3983, 11.1232],
        [4, 3.7099, 1.6573, 3.0727, 16.0158, 5.7514, 1.3688, 2.7922, 13.7982],
        [5, 4.5244, 1.8420, 3.4149, 18.9797, 7.1296, 1.5846, 3.1724, 16.8247],
        [6, 5.2982, 2.0108, 3.7354, 22.0580, 8.3744, 1.7736, 3.5309, 20.0654],
        [11, 8.6240, 2.6995, 5.1128, 38.5952, 13.0093, 2.4914, 5.0778, 38.3280],
        [16, 11.1975, 3.2334, 6.2691, 56.6381, 15.7963, 2.9953, 6.3795, 59.2408],
        [21, 13.1888, 3.6739, 7.3009, 76.0173, 17.4722, 3.3691, 7.5286, 82.2161],
        [26, 14.7296, 4.0475, 8.2491, 96.6351, 18.4800, 3.6485, 8.5520, 106.5821],
        [31, 15.9219, 4.3684, 9.1339, 118.3832, 19.0860, 3.8555, 9.4559, 131.5239],
        [36, 16.8444, 4.6456, 9.9655, 141.1300, 19.4504, 4.0068, 10.2410, 156.1573],
        [41, 17.5583, 4.8856, 10.7498, 164.7177, 19.6695, 4.1158, 10.9088, 179.6343],
        [46, 18.1106, 5.0931, 11.4895, 188.9643, 19.8013, 4.1929, 11.4637, 201.2428],
        [51, 18.5380, 5.2721, 12.1859, 213.6676, 19.8805, 4.2468, 11.9141, 220.4774],
        [np.inf, 20, 6.2450, 18.7309, 587.7692, 20, 4.3589, 13.3061, 298.0526],
    ]
)
# Kempa, Tables 1 to 3: the parameter that varies, then P(X(t) = 0) at t = 1, 10 and 30.
KEMPA = {
    "theta": [
        [0.001, 0.264960, 0.0109274, 1.92741e-3],
        [0.01, 0.265162, 0.0136904, 3.20427e-3],
        [0.1, 0.267129, 0.0384402, 0.0219771],
        [0.5, 0.274654, 0.104000, 0.0764955],
        [1, 0.281872, 0.136514, 0.0910024],
        [1.5, 0.287290, 0.149944, 0.0952199],
        [2, 0.291399, 0.156486, 0.0971539],
        [5, 0.302586, 0.165981, 0.100139],
        [10, 0.306633, 0.167824, 0.100805],
        [25, 0.308173, 0.168414, 0.101035],
    ],
    "sigma": [
        [0.5, 0.160800, 0.0260793, 3.49230e-3],
        [0.8, 0.237612, 0.0851513, 0.0364590],
        [0.9, 0.260390, 0.110238, 0.0608582],
        [1, 0.281872, 0.136514, 0.0910024],
        [1.5, 0.372072, 0.261207, 0.249883],
        [2, 0.438770, 0.350276, 0.348107],
        [2.5, 0.487863, 0.408518, 0.406858],
        [5, 0.595778, 0.529860, 0.527123],
        [10, 0.636336, 0.587221, 0.583858],
        [20, 0.656812, 0.527518, 0.524331],
    ],
    "lambda": [
        [0.1, 0.583161, 0.890725, 0.891907],
        [0.2, 0.537976, 0.772760, 0.774534],
        [0.5, 0.422281, 0.446559, 0.439493],
        [0.8, 0.331371, 0.226070, 0.192710],
        [0.9, 0.305626, 0.176388, 0.135365],
        [1, 0.281872, 0.136514, 0.0910024],
        [1.5, 0.187897, 0.0356308, 7.32826e-3],
        [2, 0.125282, 0.0100606, 5.69436e-4],
        [2.5, 0.0834153, 3.72751e-3, 1.00379e-4],
        [4, 0.0244725, 6.42696e-4, 5.97557e-6],
    ],
}


def taremi_table():
    print("Taremi and Salehirad, Table I: printed, then the ordinary busy period")
    for name, service, printed in [
        ("M", EXP, TAREMI[:, 1:5]),
        ("D", qc.Deterministic(1), TAREMI[:, 5:]),
    ]:
        queue = qc.MG1(0.95, service, capacity=TAREMI[:, 0])
        busy = queue.busy_period()
        ours = np.transpose([busy.mean(), busy.cv(), busy.skewness(), busy.kurtosis()])
        delayed = queue.delay_busy_period(EXP).mean()
        for capacity, theirs, row, mean in zip(TAREMI[:, 0], printed, ours, delayed, strict=True):
            cells = " ".join(f"{a:9.4f} {b:9.4f} |" for a, b in zip(theirs, row, strict=True))
            print(f"  M/{name}/1/{capacity:<3.0f} {cells} with the delay {mean:7.4f}")


def taremi_figure(ax):
    loads = np.linspace(0.1, 1.2, 45)
    batches = {
        "constant": 3,
        "geometric": qc.Geometric(mean=3),
        "shifted binomial": stats.binom(4, 0.5, loc=1),
        "uniform": stats.randint(1, 6),
    }
    for name, batch in batches.items():
        queue = qc.MG1(1 / 3, qc.Exponential(mean=loads), capacity=20, batch=batch)
        ax.plot(loads, queue.delay_busy_period(EXP).mean(), label=name)
    ax.set(
        title="Taremi and Salehirad, after Figure I", xlabel="load", ylabel="mean delay busy period"
    )
    ax.legend(title="batches of mean 3")


def kempa_table(name, ax):
    print(f"\nKempa, P(X(t) = 0) at t = 1, 10, 30 by {name}: printed, then qcore")
    table = np.array(KEMPA[name])
    rates = {"lambda": 1, "sigma": 1, "theta": 1} | {name: table[:, :1]}
    vacation = qc.SingleVacation(qc.Exponential(rate=rates["theta"]))
    queue = qc.MG1(rates["lambda"], qc.Exponential(rate=rates["sigma"]), vacation=vacation)
    ours = queue.number_in_system(t=[1, 10, 30], initial="batch").pmf(0)
    for (value, *printed), row in zip(table, ours, strict=True):
        print(
            f"  {value:6g} "
            + " ".join(f"{a:11.6g} {b:11.6g} |" for a, b in zip(printed, row, strict=True))
        )
    for k, t in enumerate([1, 10, 30]):
        ax.semilogx(table[:, 0], ours[:, k], f"C{k}-", label=f"t = {t}")
        ax.semilogx(table[:, 0], table[:, k + 1], f"C{k}x")
    ax.set(title="Kempa (crosses: as printed)", xlabel=rf"$\{name}$", ylabel="P(X(t) = 0)")
    ax.legend()


def babitsky():
    best = qc.optimize_policy(
        0.3,
        qc.Exponential(rate=3),
        EXP,
        sojourn_cost=0.05,
        switch_cost=10,
        max_limit=8,
        max_busy_period=1.87,
    )
    print(
        f"\nBabitsky's optimum: printed K = 8, N = 4; qcore K = {best.limit}, N = {best.threshold}"
    )
    queue = qc.MG1(
        0.3, qc.Exponential(rate=3), vacation=qc.MultipleVacations(EXP, threshold=4, limit=8)
    )
    present = queue.number_in_system()
    by_his_transform = (present.moment(2) - present.mean()) / 0.3**2
    true = queue.sojourn_time().moment(2)
    print(
        f"  second moment of the sojourn: by his transform {by_his_transform:.3f}, true {true:.3f}"
    )


def das():
    rho, capacity, size = 0.8, 10, 5
    count = qc.MG1(rho, EXP, capacity=capacity).number_in_system()
    cdf = (1 - rho ** np.arange(1, capacity + 1)) / (1 - rho ** (capacity + 1))
    print("\nDas: his (2.13) and (2.10) summed to k - 1, then qcore")
    print(f"  mean minimum {((1 - cdf) ** size).sum():.6f} {count.minimum(size).mean():.6f}")
    print(f"  mean maximum {(1 - cdf**size).sum():.6f} {count.maximum(size).mean():.6f}")


def ferreira(ax):
    queue, t = qc.MGInf(1, qc.Riccati(1, 1, 0.2)), np.linspace(0, 5, 101)
    slope, intercept = queue.renewal_asymptote()
    ax.fill_between(t, *queue.renewal_bounds(t), alpha=0.2, label="bounds (2.3)")
    ax.plot(t, queue.renewal_function(t), label="R(t)")
    ax.plot(t, slope * t + intercept, ":", label="asymptote (2.2)")
    ax.set(title="Ferreira", xlabel="t", ylabel="busy periods begun")
    ax.legend()


figure, axes = plt.subplots(2, 3, figsize=(13, 7), layout="constrained")
taremi_table()
taremi_figure(axes[1, 0])
for parameter, panel in zip(KEMPA, axes[0], strict=True):
    kempa_table(parameter, panel)
babitsky()
das()
ferreira(axes[1, 1])
axes[1, 2].remove()
figure.savefig("papers.png", dpi=90)
