"""What a run returns."""

from __future__ import annotations

import json
import re
from ctypes import c_char_p, c_int, c_int64, c_void_p
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy

from ._library import library

if TYPE_CHECKING:
    from numpy.typing import NDArray

# ArviZ's names for Stan's columns, where they are more than the loss of two underscores.
_ARVIZ_STATISTICS = {"divergent": "diverging", "treedepth": "tree_depth", "stepsize": "step_size",
                     "accept_stat": "acceptance_rate", "n_leapfrog": "n_steps"}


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

    @property
    def log_evidence(self) -> float | None:
        """log Z; None where it is not defined, as after mcmc."""
        return self._number("log_evidence")

    @property
    def log_evidence_error(self) -> float | None:
        """The standard error of log Z."""
        return self._number("log_evidence_error")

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

    def __repr__(self) -> str:
        evidence = "" if self.log_evidence is None else (
            f"log Z = {self.log_evidence:.4f} +- {self.log_evidence_error or 0:.4f}, ")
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

    def _number(self, key: str) -> float | None:
        return None if self.summary[key] is None else float(self.summary[key])

    def _by_chain(self, column: NDArray[numpy.float64]) -> Any:
        return column.reshape(-1, self.chains).T.copy()

    def _variables(self) -> dict[str, Any]:
        families: dict[str, dict[tuple[int, ...], int]] = {}
        for column, name in enumerate(self.names):
            stem = re.sub(r"(\.[1-9][0-9]*)+$", "", name)
            families.setdefault(stem, {})[tuple(int(i) - 1 for i in name[len(stem):].split(".")[1:])] = column
        variables = {}
        for stem, members in families.items():
            shape = tuple(max(axis) + 1 for axis in zip(*members))
            if len(members) == numpy.prod(shape) and all(len(index) == len(shape) for index in members):
                columns = [self._by_chain(self.draws[:, members[index]]) for index in sorted(members)]
                variables[stem] = numpy.stack(columns, axis=-1).reshape(columns[0].shape + shape)
            else:
                variables.update({self.names[i]: self._by_chain(self.draws[:, i]) for i in members.values()})
        return variables


def read(handle: c_void_p) -> Result:
    """Copies everything out of a dovecote_result."""
    rows, columns, statistics, chains = c_int64(), c_int(), c_int(), c_int()
    library().dovecote_result_shape(handle, rows, columns, statistics, chains)
    table = numpy.empty((rows.value, columns.value))
    library().dovecote_result_draws(handle, 0, rows, table.ctypes.data)
    names = [_string(library().dovecote_result_column_name, handle, i) for i in range(columns.value)]
    first = statistics.value
    return Result(
        draws=table[:, first:].copy(), names=names[first:], chains=chains.value,
        statistics={name: table[:, i].copy() for i, name in enumerate(names[:first])},
        summary=json.loads(_string(library().dovecote_result_summary, handle)))


def _string(function: Any, *arguments: Any) -> str:
    value = c_char_p()
    function(*arguments, value)
    return (value.value or b"").decode()
