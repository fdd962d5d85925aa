"""Serve a sampler or a density to Dovecote over standard streams.

This file needs only the standard library, and can be copied beside a program. The protocol is in docs/protocol.md.

A sampler is any object with ``explore(beta)`` and either ``log_potential(beta)`` or, for a linear path, both
``log_reference()`` and ``log_likelihood()``. Whatever else it has of the following is announced:

- ``names`` and ``draw()``, for samples in the results;
- ``save() -> bytes`` and ``load(state)``, random state included, for checkpoints;
- ``explore_above(threshold)`` and ``reseed(seed)``, for nested sampling.
"""

from __future__ import annotations

import base64
import json
import os
import sys
import traceback
from typing import Any, Callable, Iterable, List, Mapping, Sequence

__all__ = ["density", "serve"]

PROTOCOL = 1

Point = List[float]
BatchFunction = Callable[[List[Point]], Iterable[float]]


class _Density:
    """A worker with no state. Each function takes a list of points, and returns their outputs end to end."""

    def __init__(self, announcement: Mapping[str, Any], functions: Mapping[str, BatchFunction]) -> None:
        self.announcement = {"protocol": PROTOCOL, **announcement}
        self.functions = functions

    def answer(self, command: str, argument: Any) -> Iterable[float] | bytes:
        # Every conversation over standard streams opens with this request.
        return () if command == "call_sampler" else self.functions[command](argument)


class _Replica:
    """A sampler's methods as the commands of the protocol."""

    def __init__(self, sampler: Any) -> None:
        def has(*methods: str) -> bool:
            return all(hasattr(sampler, method) for method in methods)

        self.sampler = sampler
        self.linear = has("log_reference", "log_likelihood")
        if not (has("explore") and (self.linear or has("log_potential"))):
            raise TypeError("A sampler needs explore, and either log_potential or log_reference and log_likelihood.")
        if has("explore_above") and not (self.linear and has("reseed", "save", "load")):
            raise TypeError("explore_above needs reseed, save, load, log_reference and log_likelihood too.")
        offers = {"linear": self.linear, "draw": has("draw"), "save": has("save", "load"),
                  "threshold": has("explore_above")}
        self.announcement = {"protocol": PROTOCOL, "capabilities": [name for name in offers if offers[name]],
                             "names": list(getattr(sampler, "names", ()))}

    def answer(self, command: str, argument: Any) -> Iterable[float] | bytes:
        sampler = self.sampler
        if command == "log_potential":
            if hasattr(sampler, "log_potential"):
                return [sampler.log_potential(argument)]
            return [sampler.log_reference() + (argument * sampler.log_likelihood() if argument else 0.0)]
        if command == "draw":
            return list(sampler.draw())
        if command == "save":
            return bytes(sampler.save())
        if command == "reseed":
            sampler.reseed(argument)
            return ()
        method = {"call_sampler": "explore", "explore_above": "explore_above", "load": "load"}[command]
        getattr(sampler, method)(argument)
        return (sampler.log_reference(), sampler.log_likelihood()) if self.linear else ()


def density(
    dimension: int,
    *,
    log_density: Callable[[Point], float] | None = None,
    log_likelihood: Callable[[Point], float] | None = None,
    priors: Sequence[str] = (),
    prior_transform: Callable[[Point], Iterable[float]] | None = None,
    gradient: Callable[[Point], Iterable[float]] | None = None,
    derived: Callable[[Point], Iterable[float]] | None = None,
    names: Sequence[str] = (),
    initial: Sequence[float] = (),
) -> _Density:
    """A worker that Dovecote's own kernels explore.

    Give ``log_density``, or ``log_likelihood`` with ``priors`` (such as "normal(0, 1)") or ``prior_transform``.
    ``gradient`` is that of whichever was given. ``names`` has the parameters, then the outputs of ``derived``.
    """
    value = log_density or log_likelihood
    if value is None or (log_density and log_likelihood):
        raise TypeError("Give one of log_density and log_likelihood.")

    def each(function: Callable[[Point], Iterable[float]]) -> BatchFunction:
        return lambda points: [output for point in points for output in function(point)]

    functions = {"log_density" if log_density else "log_likelihood": each(_joined(value, lambda x: ()))}
    if gradient:
        functions["gradient"] = each(_joined(value, gradient))
    if prior_transform:
        functions["prior_transform"] = each(prior_transform)
    if derived:
        functions["derived"] = each(derived)
    announcement = {"capabilities": [*functions, "batch"], "dimension": dimension, "names": list(names),
                    "priors": list(priors), "initial": [float(x) for x in initial]}
    return _Density(announcement, functions)


def serve(worker: Any) -> None:
    """Answer requests for a sampler or a density until standard input ends. Prints go to standard error."""
    worker = as_worker(worker)
    with os.fdopen(os.dup(1), "w", encoding="ascii") as responses:
        os.dup2(2, 1)
        sys.stdout.flush()
        sys.stdout = sys.stderr
        print(f"dovecote_worker({json.dumps(worker.announcement)})", file=responses, flush=True)
        for line in sys.stdin:
            responses.write(_respond(worker, line))
            responses.flush()


def as_worker(worker: Any) -> _Density | _Replica:
    """What either transport serves: an announcement, and an answer to each command."""
    return worker if isinstance(worker, _Density) else _Replica(worker)


def _joined(first: Callable[[Point], float], rest: Callable[[Point], Iterable[float]]) -> Callable[[Point], Point]:
    # The copy keeps a function that changes its argument from misleading the other.
    return lambda x: [first(list(x)), *rest(x)]


def _respond(worker: _Density | _Replica, line: str) -> str:
    name, _, rest = line.partition("(")
    command = name.rstrip("!")
    try:
        result = worker.answer(command, _parse(command, rest.rstrip()[:-1]))
        if isinstance(result, bytes):
            return f"response({base64.b64encode(result).decode()})\n"
        return f"response({','.join(map(repr, map(float, result)))})\n"
    except Exception:
        return f"dovecote_error({json.dumps(traceback.format_exc())})\n"


def _parse(command: str, text: str) -> Any:
    if command in ("call_sampler", "log_potential", "explore_above"):
        return float(text)
    if command == "reseed":
        return int(text)
    if command == "load":
        return base64.b64decode(text)
    return [list(map(float, row.split(","))) for row in text.split(";")] if text else [[]]
