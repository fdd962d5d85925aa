"""What a run returns."""

from __future__ import annotations

import json
import os
import re
from ctypes import c_char_p, c_int, c_int64, c_void_p
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Iterator, NamedTuple

import numpy

from . import _tables
from ._library import library, text

if TYPE_CHECKING:
    from numpy.typing import NDArray

# ArviZ's names for Stan's columns, where they are more than the loss of two underscores.
_ARVIZ_STATISTICS = {"divergent": "diverging", "treedepth": "tree_depth", "stepsize": "step_size",
                     "accept_stat": "acceptance_rate", "n_leapfrog": "n_steps"}


class Weighted(NamedTuple):
    """The points from which the draws were resampled."""

    points: NDArray[numpy.float64]
    """One row for each point, and one column for each of the result's names."""
    weights: NDArray[numpy.float64]
    """They sum to 1."""
    log_likelihood: NDArray[numpy.float64]
    log_volume: NDArray[numpy.float64] | None
    """For nested sampling, the log of the prior mass above each point's likelihood."""


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """Equally weighted posterior draws, the evidence and the diagnostics. `result["mu"]` is one column of draws."""

    draws: NDArray[numpy.float64]
    """One row for each draw and one column for each name. Row i belongs to chain i mod `chains`."""
    names: list[str]
    """The parameters, then the derived quantities."""
    statistics: dict[str, NDArray[numpy.float64]]
    """The sampler's own columns, such as lp__."""
    chains: int
    summary: dict[str, Any]
    """The contents of summary.json."""
    weighted: Weighted | None = None
    """None unless the draws come from nested or importance sampling."""

    @property
    def log_marginal_likelihood(self) -> float | None:
        """The number to quote, and to compare models by. None after mcmc, and without a proper prior."""
        return self._number(self._marginal_key)

    @property
    def log_marginal_likelihood_error(self) -> float | None:
        """Its standard error."""
        return self._number(self._marginal_key + "_error")

    @property
    def log_evidence(self) -> float | None:
        """log Z. It differs only for a bare density or a Stan program, whose integral as written it is."""
        return self._number("log_evidence")

    @property
    def log_evidence_error(self) -> float | None:
        """The standard error of log Z."""
        return self._number("log_evidence_error")

    @property
    def seed(self) -> int:
        """The seed with which to repeat the run."""
        return int(self.summary["seed"])

    @property
    def complete(self) -> bool:
        """False for the snapshot of a run that is still going, or was interrupted."""
        return bool(self.summary["complete"])

    @property
    def modes(self) -> list[dict[str, Any]]:
        """The separated modes, heaviest first, each with its "mass" and its "mean" by name."""
        return list(self.summary.get("modes", []))

    @property
    def digest(self) -> str:
        """A hash of the draws and estimates: equal digests mean equal results."""
        return str(self.summary["digest"])

    @property
    def warnings(self) -> list[str]:
        """Reasons not to trust a number, each with what to change."""
        return list(self.summary["warnings"])

    def __getitem__(self, name: str) -> NDArray[numpy.float64]:
        if name in self.statistics:
            return self.statistics[name]
        if name not in self.names:
            raise KeyError(f"There is no column {name!r} among {[*self.names, *self.statistics]}.")
        return self.draws[:, self.names.index(name)]

    def __contains__(self, name: object) -> bool:
        return name in self.names or name in self.statistics

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def keys(self) -> list[str]:
        """The names, so that dict(result) is the columns of the draws."""
        return list(self.names)

    def __str__(self) -> str:
        return _tables.of_result(self).text()

    def _repr_html_(self) -> str:
        return _tables.of_result(self).html()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def __repr__(self) -> str:
        label, key = ("log Z", "log_evidence") if self.log_marginal_likelihood is None else (
            "log marginal likelihood", self._marginal_key)
        value, error = self._number(key), self._number(key + "_error")
        evidence = "" if value is None else f"{label} = {value:.4f} +- {error or 0:.4f}, "
        return f"<Result of {self.summary['method']}: {evidence}{len(self.draws)} draws of {len(self.names)} values>"

    def to_pandas(self) -> Any:
        """A DataFrame with a column for each name, indexed by chain and draw."""
        import pandas
        draw, chain = numpy.divmod(numpy.arange(len(self.draws)), self.chains)
        index = pandas.MultiIndex.from_arrays([chain, draw], names=["chain", "draw"])
        return pandas.DataFrame(self.draws, index=index, columns=self.names, copy=True).sort_index()

    def to_arviz(self) -> Any:
        """ArviZ's posterior and sample_stats. Columns such as b.1 and b.2 become one array b."""
        import arviz
        statistics = {_ARVIZ_STATISTICS.get(name[:-2], name[:-2]): self._by_chain(column)
                      for name, column in self.statistics.items()}
        if "diverging" in statistics:
            statistics["diverging"] = statistics["diverging"] != 0
        groups = {"posterior": self._variables(), "sample_stats": statistics}
        return arviz.from_dict(**groups) if arviz.__version__.startswith("0.") else arviz.from_dict(groups)

    @property
    def _marginal_key(self) -> str:
        """Earlier releases wrote the field for Stan programs alone."""
        return "log_marginal_likelihood" if "log_marginal_likelihood" in self.summary else "log_evidence"

    def _number(self, key: str) -> float | None:
        return None if self.summary[key] is None else float(self.summary[key])

    def _by_chain(self, column: NDArray[numpy.float64]) -> Any:
        return column.reshape(-1, self.chains).T.copy()

    def _variables(self) -> dict[str, Any]:
        families: dict[str, dict[tuple[int, ...], int]] = {}
        for column, name in enumerate(self.names):
            # Each member of a tuple, t.1:2.3, is an array t:2 of its own, and so is each part of a complex number.
            index = r"\.([1-9][0-9]*)(?=(?:[.:][0-9]+)*(?:\.real|\.imag)?$)"
            place = tuple(int(i) - 1 for i in re.findall(index, name))
            families.setdefault(re.sub(index, "", name), {})[place] = column
        variables = {}
        for stem, members in families.items():
            shape = tuple(max(axis) + 1 for axis in zip(*members))
            if len(members) == numpy.prod(shape) and all(len(index) == len(shape) for index in members):
                columns = [self._by_chain(self.draws[:, members[index]]) for index in sorted(members)]
                variables[stem] = numpy.stack(columns, axis=-1).reshape(columns[0].shape + shape)
            else:
                variables.update({self.names[i]: self._by_chain(self.draws[:, i]) for i in members.values()})
        return variables


def load(folder: str | os.PathLike[str]) -> Result:
    """The result in any run folder. That of an unfinished run is its latest snapshot, and is not `complete`."""
    handle = c_void_p()
    try:
        library().dovecote_result_open(text(os.fsdecode(folder)), handle)
        return read(handle)
    finally:
        library().dovecote_result_free(handle)


def read(handle: c_void_p) -> Result:
    """Copies everything out of a dovecote_result."""
    draws, names, statistics, chains = _table(handle)
    other = c_void_p()
    try:
        library().dovecote_result_weighted(handle, other)
        points, _, about, _ = _table(other)
    finally:
        library().dovecote_result_free(other)
    weighted = None if len(points) == 0 else Weighted(
        points, numpy.exp(about["log_weight__"]), about["log_likelihood__"], about.get("log_volume__"))
    summary = json.loads(_string(library().dovecote_result_summary, handle))
    return Result(draws=draws, names=names, statistics=statistics, chains=chains, summary=summary, weighted=weighted)


def _table(handle: c_void_p) -> tuple[Any, list[str], dict[str, Any], int]:
    rows, columns, statistics, chains = c_int64(), c_int(), c_int(), c_int()
    library().dovecote_result_shape(handle, rows, columns, statistics, chains)
    table = numpy.empty((rows.value, columns.value))
    library().dovecote_result_draws(handle, 0, rows, table.ctypes.data)
    names = [_string(library().dovecote_result_column_name, handle, i) for i in range(columns.value)]
    first = statistics.value
    own = {name: table[:, i].copy() for i, name in enumerate(names[:first])}
    return table[:, first:].copy(), names[first:], own, chains.value


def _string(function: Any, *arguments: Any) -> str:
    value = c_char_p()
    function(*arguments, value)
    return (value.value or b"").decode()
