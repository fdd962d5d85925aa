"""Draws docs/evaluations.svg: the evidence benchmark's error against its evaluations, beside those of peers.csv."""

import csv
import subprocess
from pathlib import Path
from typing import NamedTuple

from matplotlib import pyplot

HERE = Path(__file__).resolve().parent
PROBLEMS = {"himmelblau": "Himmelblau, 2 dimensions", "rosenbrock": "Rosenbrock, 4", "gaussian": "Gaussian, 10"}
MARKERS = {"importance": "o", "run": "*", "pt": "^", "nested": "s", "nautilus": "D", "dynesty": "v", "PolyChord": "P"}


class Point(NamedTuple):
    sampler: str
    problem: str
    rmse: float
    evaluations: float


def measure(method: str) -> list[Point]:
    command = [str(HERE / "run"), "evidence", "--method", method, "--problems", ",".join(PROBLEMS)]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    table = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines if line.startswith("| ")]
    rows = [dict(zip(table[0], cells)) for cells in table[1:]]
    return [Point(method, row["Problem"], float(row["RMSE"]), 1000 * float(row["Evaluations"][:-2].replace(",", "")))
            for row in rows]


def peers() -> list[Point]:
    with open(HERE / "peers.csv", newline="") as file:
        return [Point(row["sampler"], row["problem"], float(row["rmse"]), float(row["evaluations"]))
                for row in csv.DictReader(file)]


def draw(ours: list[Point], theirs: list[Point]) -> None:
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "dovecote"})
    figure, panels = pyplot.subplots(1, len(PROBLEMS), figsize=(10, 3), sharex=True, sharey=True, layout="constrained")
    for panel, (problem, title) in zip(panels, PROBLEMS.items()):
        for point in ours + theirs:
            if point.problem == problem:
                colour, label = ("C0", f"dovecote {point.sampler}") if point in ours else ("C1", point.sampler)
                panel.loglog(point.evaluations, point.rmse, MARKERS[point.sampler], color=colour, label=label, ms=8)
        panel.set(title=title, xlabel="Evaluations")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("Error of log Z (RMSE)")
    panels[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(HERE.parent / "docs" / "evaluations.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    draw([point for method in ("importance", "run", "pt", "nested") for point in measure(method)], peers())
