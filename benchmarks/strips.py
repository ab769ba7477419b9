"""Density on the public strip instances, beside sparrow and the best known results."""

import argparse
import csv
import json
from pathlib import Path
from statistics import mean

from benchmarks.nest_runs import checked_nest
from benchmarks.peers import sparrow_density
from benchmarks.support import DATA, announce, print_header, print_row
from offcut.formats.research.instances import read_instance

FREE_ROTATION = ("swim_c", "gardeyn0_c")
_LARGEST = 10


def path_of(name):
    return DATA / "strip" / f"{name}.json"


def runs_on(name, options, **settings):
    return [
        checked_nest(path_of(name), time=options.seconds, seed=seed, workers=2, **settings)
        for seed in range(options.seeds)
    ]


def measure(name, options):
    """Offcut's runs, and sparrow's mean density."""
    runs, seeds = runs_on(name, options), range(options.seeds)
    if options.no_peer:
        return runs, float("nan")
    problem, _ = read_instance(path_of(name))
    return runs, mean(sparrow_density(problem, options.seconds, seed) for seed in seeds)


def density(runs):
    return mean(100 * run.plan["utilisation"] for run in runs)


def records():
    with (DATA / "strip" / "reference.csv").open(newline="") as stream:
        return {row["instance"]: float(row["best_known"]) for row in csv.DictReader(stream)}


def keep_records(name, runs, best_known):
    """A search against the clock cannot be repeated, so a plan that beats the record is saved."""
    for seed, run in enumerate(runs):
        if round(density([run]), 2) > best_known:
            Path(f"record-{name}-{seed}.json").write_text(json.dumps(run.plan))


def fixed_angles(options):
    best_known = records()
    print_header("instance", "offcut", "sparrow", "best known", "longest search, s")
    rows, histories = [], {}
    for name in options.only or best_known:
        runs, peer = measure(name, options)
        rows.append((density(runs), peer, best_known[name], max(run.search_seconds for run in runs)))
        histories[name] = [
            (seconds, float(best.split()[0]) - best_known[name]) for seconds, best in runs[0].history
        ]
        print_row(name, *rows[-1])
        keep_records(name, runs, best_known[name])
    print_row("mean", *map(mean, zip(*rows, strict=True)))
    if options.plot:
        plot(histories, options.seconds, options.plot)


def free_rotation(options):
    print_header("instance", "offcut", "sparrow", "longest search, s")
    for name in options.only or FREE_ROTATION:
        runs, peer = measure(name, options)
        print_row(name, density(runs), peer, max(run.search_seconds for run in runs))


def freedom(options):
    def pieces(name):
        return sum(part.quantity for part in read_instance(path_of(name))[0].parts)

    print_header("instance", "own angles", "free", "gain")
    rows = []
    for name in options.only or sorted(records(), key=pieces, reverse=True)[:_LARGEST]:
        own, free = density(runs_on(name, options)), density(runs_on(name, options, rotations="free"))
        rows.append((own, free, free - own))
        print_row(name, *rows[-1])
    print_row("mean", *map(mean, zip(*rows, strict=True)))


def plot(histories, seconds, path):
    import numpy as np
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    times = np.geomspace(max(history[0][0] for history in histories.values()), seconds, 300)
    curves = []
    for history in histories.values():
        when, gaps = np.array(history).T
        curves.append(gaps[np.searchsorted(when, times, side="right") - 1])
        axes.plot(times, curves[-1], color="#b8c4d0", linewidth=0.8)
    axes.plot(
        times,
        np.mean(curves, axis=0),
        color="#14507d",
        linewidth=2.2,
        label=f"mean of {len(curves)} instances",
    )
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="seconds", ylabel="density less the best known, points", ylim=(-10, 1))
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--only", nargs="+", metavar="INSTANCE")
    parser.add_argument("--free", action="store_true", help="the instances with free rotation")
    parser.add_argument("--freedom", action="store_true", help="the largest, at their own angles and at any")
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--plot", metavar="FILE.png", help="density against time")
    arguments = parser.parse_args()
    announce()
    (freedom if arguments.freedom else free_rotation if arguments.free else fixed_angles)(arguments)
