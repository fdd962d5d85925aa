"""Parameters that a number in `priors` fixes. The functions still get them in x, and the sampler never sees them."""

from __future__ import annotations

import math
import numbers
from typing import Any, Sequence

from ._errors import InvalidInputError
from ._kernels import Function
from ._values import flatten, numpy


class Fixed:
    def __init__(self, names: Sequence[str], priors: Sequence[Any]) -> None:
        self.values = {name: float(prior) for name, prior in zip(names, priors) if isinstance(prior, numbers.Real)}
        self.free = [i for i, name in enumerate(names) if name not in self.values]
        self._template = [self.values.get(name, 0.0) for name in names]
        if not self.free:
            raise InvalidInputError('Every parameter is fixed. Give one a prior, such as "uniform(0, 1)".')
        for name, value in self.values.items():
            if not math.isfinite(value):
                raise InvalidInputError(f"'{name}' is fixed at {value}, which is not a finite number.")

    def filling(self, function: Function, is_gradient: bool = False) -> Function:
        """A function of all the parameters as one of the free ones. It can be pickled if the function can."""
        if not self.values:
            return function
        return _Filling(function, self._template, self.free, is_gradient)


class _Filling:
    def __init__(self, function: Function, template: list[float], free: list[int], is_gradient: bool) -> None:
        self._function, self._template, self._free, self._is_gradient = function, template, free, is_gradient

    def __call__(self, x: Any) -> Any:
        if numpy:
            whole = numpy.tile(self._template, (*x.shape[:-1], 1))
            whole[..., self._free] = x
        else:
            whole = [self._fill(row) for row in x] if isinstance(x[0], list) else self._fill(x)
        result = self._function(whole)
        if not self._is_gradient:
            return result
        slopes, width = flatten(result)[1], len(self._template)
        return [[slopes[start + i] for i in self._free] for start in range(0, len(slopes), width)]

    def _fill(self, row: list[float]) -> list[float]:
        given = dict(zip(self._free, row))
        return [given.get(i, value) for i, value in enumerate(self._template)]
