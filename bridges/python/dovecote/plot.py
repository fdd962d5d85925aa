"""Figures of results, with matplotlib. Each function takes one result or folder, or a list or dict to overlay."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Sequence, Union

import numpy

from . import _density
from ._compare import Runs, by_name
from ._errors import InvalidInputError
from ._result import Result

try:
    from matplotlib import colors, pyplot, ticker
except ImportError:
    raise ImportError("Dovecote's figures need matplotlib: pip install matplotlib") from None

__all__ = ["corner", "trace", "run"]

ByName = Union["Mapping[str, Any]", Sequence[Any], None]

# Okabe and Ito's colours, which stay distinct under colour blindness.
_PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7a6a00", "#444444"]
_TRUTH = {"color": "#1c2430", "linestyle": ":", "linewidth": 1.2}

# More panels on a side than this cannot be read.
_MOST_NAMES = 12


class _Columns:
    """The parameters to draw, with their labels and true values, and each run's draws of them."""

    def __init__(self, runs: Runs, names: Sequence[str] | None, labels: ByName, truths: ByName) -> None:
        self.results = by_name([runs])
        self._entries = {name: entry for result in reversed(list(self.results.values()))
                         for name, entry in result.summary["parameters"].items()}
        known = list(dict.fromkeys(name for result in self.results.values() for name in result.names))
        varying = [name for name in known if self._entries.get(name, {}).get("sd")]
        self.names = varying[:_MOST_NAMES] if names is None else [names] if isinstance(names, str) else list(names)
        for name in [*self.names, *(key for given in (labels, truths) if isinstance(given, Mapping) for key in given)]:
            if name not in known:
                raise InvalidInputError(f"There is no parameter {name!r} among {known}.")
        if not self.names:
            raise InvalidInputError("There is nothing to draw: no parameter has draws that vary.")
        given = self._by_name(labels, "labels")
        self.labels = {name: given.get(name) or self._entries[name].get("label", name) for name in self.names}
        self.truths = {name: self._turned(name, value) for name, value in self._by_name(truths, "truths").items()
                       if value is not None}

    def of(self, result: Result, *names: str) -> Any:
        """The finite draws of some parameters, one row each; none if the run lacks one."""
        if not all(name in result for name in names):
            return numpy.empty((len(names), 0))
        rows = numpy.array([self._turned(name, result[name]) for name in names])
        return rows[:, numpy.isfinite(rows).all(axis=0)]

    def _turned(self, name: str, values: Any) -> Any:
        """Brings a periodic parameter into the stretch of one period in which its draws lie together."""
        start, end = self._entries[name].get("period", (0, 0))
        return values if start == end else start + (values - start) % (end - start)

    def _by_name(self, given: ByName, what: str) -> dict[str, Any]:
        if given is not None and not isinstance(given, Mapping) and len(given) != len(self.names):
            raise InvalidInputError(f"{what} must be a dict by name, or a list with one for each of {self.names}.")
        return {} if given is None else dict(given) if isinstance(given, Mapping) else dict(zip(self.names, given))


def corner(runs: Runs, names: Sequence[str] | None = None, *, labels: ByName = None, truths: ByName = None) -> Any:
    """Marginal densities, and for each pair the regions that hold 68% and 95%. Labels may have LaTeX in $ signs."""
    columns = _Columns(runs, names, labels, truths)
    size = len(columns.names)
    figure, axes = pyplot.subplots(size, size, figsize=(1.9 * size + 1.2,) * 2, sharex="col", squeeze=False,
                                   gridspec_kw={"wspace": 0.08, "hspace": 0.08})
    for row, up in enumerate(columns.names):
        for column, across in enumerate(columns.names):
            panel = axes[row, column]
            panel.set_visible(column <= row)
            for colour, result in _coloured(columns) if column <= row else ():
                if column == row:
                    _marginal(panel, columns, result, up, colour)
                else:
                    _joint(panel, columns.of(result, across, up), colour)
            _mark(panel.axvline, columns, across)
            panel.xaxis.set_major_locator(ticker.MaxNLocator(4, prune="both"))
            panel.set_xlabel(columns.labels[across] if row == size - 1 else "")
            panel.tick_params(labelsize="small", labelleft=column == 0)
    for row, up in enumerate(columns.names):
        for panel in axes[row, :row]:
            _mark(panel.axhline, columns, up)
            panel.set_ylim(axes[row, row].get_xlim())
            panel.yaxis.set_major_locator(ticker.MaxNLocator(4, prune="both"))
        axes[row, 0].set_ylabel(columns.labels[up] if row else "")
    figure.align_labels()
    return _with_legend(figure, list(columns.results))


def trace(runs: Runs, names: Sequence[str] | None = None, *, labels: ByName = None, truths: ByName = None) -> Any:
    """Each parameter's draws in order, beside its density. One run has a colour for each chain."""
    columns = _Columns(runs, names, labels, truths)
    figure, axes = pyplot.subplots(len(columns.names), 2, figsize=(9, 1.6 * len(columns.names) + 0.6), squeeze=False,
                                   gridspec_kw={"width_ratios": [3, 1]}, constrained_layout=True)
    for (path, density), name in zip(axes, columns.names):
        for colour, result in _coloured(columns):
            values = columns.of(result, name)[0]
            for chain in range(min(result.chains, len(_PALETTE))):
                own = values[chain::result.chains]
                steps = numpy.arange(0, len(own), max(1, len(own) // 1000))
                path.plot(steps, own[steps], linewidth=0.5, alpha=0.8,
                          color=colour if len(columns.results) > 1 else _PALETTE[chain])
            _marginal(density, columns, result, name, colour)
        _mark(path.axhline, columns, name)
        _mark(density.axvline, columns, name)
        path.set_ylabel(columns.labels[name])
    axes[-1, 0].set_xlabel("draw")
    return _with_legend(figure, list(columns.results))


def run(runs: Runs) -> Any:
    """How the evidence was gathered: over the prior volume, the rounds of tempering, or the weighted points."""
    results = by_name([runs])
    curves = [(index, curve) for index, result in enumerate(results.values()) for curve in _course(result)]
    panels = list(dict.fromkeys(curve[:2] for _, curve in curves))
    figure, axes = pyplot.subplots(len(panels), figsize=(7, 2 * len(panels) + 0.4), squeeze=False,
                                   constrained_layout=True)
    for index, (across, up, x, y) in curves:
        panel = axes[panels.index((across, up)), 0]
        panel.plot(x, y, color=_PALETTE[index % len(_PALETTE)], linewidth=1.2, marker="o" if len(x) < 40 else "")
        panel.set(xlabel=across, ylabel=up)
    return _with_legend(figure, list(results))


def _course(result: Result) -> list[tuple[str, str, Any, Any]]:
    """Curves, each with the titles of its two axes."""
    weighted, rounds = result.weighted, result.summary.get("rounds")
    if weighted is not None and weighted.log_volume is not None:
        x, across = -weighted.log_volume, r"$-\log X$, the prior volume left"
        mass = weighted.weights.cumsum()
        edges = numpy.linspace(x[0], x[-1], 80)
        return [(across, "likelihood / highest", x, numpy.exp(weighted.log_likelihood - weighted.log_likelihood.max())),
                (across, "posterior density", edges, numpy.gradient(numpy.interp(edges, x, mass), edges)),
                (across, "share of $Z$", x, mass)]
    if weighted is not None:
        weights = numpy.sort(weighted.weights)[::-1]
        x, across = numpy.arange(1, len(weights) + 1) / len(weights), "share of the points, heaviest first"
        return [(across, "weight / mean", x, weights * len(weights)), (across, "share of $Z$", x, weights.cumsum())]
    if isinstance(rounds, list):
        titles = {"log_evidence": "$\\log Z$", "global_barrier": "global barrier", "restarts": "restarts"}
        return [("round", title, range(1, len(rounds) + 1), numpy.array([row.get(key) for row in rounds], float))
                for key, title in titles.items()]
    values = result.statistics.get("lp__", numpy.empty(0))[::result.chains]
    return [("draw", "log density", range(len(values)), values)]


def _coloured(columns: _Columns) -> list[tuple[str, Result]]:
    return [(_PALETTE[i % len(_PALETTE)], result) for i, result in enumerate(columns.results.values())]


def _marginal(panel: Any, columns: _Columns, result: Result, name: str, colour: str) -> None:
    values = columns.of(result, name)[0]
    panel.set_yticks([])
    if len(values) > 0 and values.min() == values.max():
        panel.axvline(values[0], color=colour, linewidth=1.4)
    elif len(values) > 0 and _density.is_discrete(values):
        places, counts = numpy.unique(values, return_counts=True)
        panel.bar(places, counts / len(values), color=colour, alpha=0.6)
    elif len(values) > 0:
        x, y, _ = _density.curve(values, min(len(values), result.summary["parameters"][name]["ess"] or math.inf))
        panel.plot(x, y, color=colour, linewidth=1.4)
        panel.fill_between(x, y, color=colour, alpha=0.2, linewidth=0).sticky_edges.y.append(0)


def _joint(panel: Any, pairs: Any, colour: str) -> None:
    x, y = pairs
    is_smooth = len(x) > 100 and not (_density.is_discrete(x) or _density.is_discrete(y))
    found = _density.surface(x, y, [0.95, 0.68]) if is_smooth else None
    if found is None or not found[3][0] < found[3][1] < found[2].max():
        shown = numpy.random.default_rng(0).permutation(len(x))[:1500]
        panel.plot(x[shown], y[shown], ".", color=colour, markersize=1.5, alpha=0.5, scalex=False)
        return
    *grid, levels = found
    panel.contourf(*grid, [*levels, math.inf], colors=[colors.to_rgba(colour, 0.18), colors.to_rgba(colour, 0.5)])
    panel.contour(*grid, levels, colors=colour, linewidths=0.8)
    panel.use_sticky_edges = False


def _mark(line: Any, columns: _Columns, name: str) -> None:
    if name in columns.truths:
        line(columns.truths[name], **_TRUTH)


def _with_legend(figure: Any, names: list[str]) -> Any:
    if len(names) > 1:
        lines = [pyplot.Line2D([], [], color=_PALETTE[i % len(_PALETTE)]) for i in range(len(names))]
        figure.legend(lines, names, loc="upper right", bbox_to_anchor=(0.92, 0.92), framealpha=0.9, edgecolor="none")
    return figure
