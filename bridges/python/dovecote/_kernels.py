"""Calls the user's functions on buffers of doubles, which is how every host exchanges numbers with them."""

from __future__ import annotations

import math
import random
import reprlib
import struct
import sys
from array import array
from typing import Any, Callable, Sequence

from ._errors import ModelFailureError, explain
from ._values import flatten, numpy, unfit_for_density

Function = Callable[[Any], Any]


class Kernel:
    """A function from `inputs` numbers to `outputs` numbers, which takes one point or else a row for each point."""

    def __init__(self, name: str, function: Function, inputs: int, outputs: int, takes_rows: bool = False) -> None:
        self.name, self.function, self.takes_rows = name, function, takes_rows
        self.inputs, self.outputs = inputs, outputs
        self.maps = False
        """Whether the function takes rows and gives a list of what a function of one point would."""

    def __call__(self, *points: Sequence[float]) -> list[float]:
        """The results at a few points, end to end."""
        call = Call(self, len(points))
        call.input[:] = array("d", [value for point in points for value in point])
        call.run(len(points))
        return call.output.tolist()


class Call:
    """Buffers for up to `capacity` points. `attempt()` applies a kernel to the first rows of `input`.

    It returns None, or the words for what went wrong. The function may change or keep its argument, so `input` may be
    another array after a call. `header` holds the number of rows, which the caller sets, and the address of `input`.
    """

    def __init__(self, kernel: Kernel, capacity: int) -> None:
        self.kernel, self.capacity = kernel, capacity
        self.error: BaseException | None = None
        self.header = array("q", [capacity, 0])
        self.output = array("d", bytes(8 * capacity * kernel.outputs))
        self._results = numpy and numpy.frombuffer(self.output)
        flat = self._new_input()
        self._rows = numpy and flat.reshape(capacity, kernel.inputs)
        is_one_point = capacity == 1 and not (kernel.takes_rows or kernel.maps) and hasattr(sys, "getrefcount")
        self.attempt = self._one_point() if is_one_point else self._attempt

    def run(self, count: int) -> None:
        self.header[0] = count
        if self.attempt() is not None and self.error is not None:
            raise self.error

    def _new_input(self) -> Any:
        """Replaces `input`, and returns it as the user's functions would see it."""
        self.input = array("d", bytes(8 * self.capacity * self.kernel.inputs))
        self.header[1] = self.input.buffer_info()[0]
        return numpy.frombuffer(self.input) if numpy else self.input

    def _one_point(self) -> Callable[[], str | None]:
        """`_attempt` for a function of one point, where even a copy of the array is a visible share of the time.

        The function gets `input` itself. If it has kept a reference or changed the shape, that array is left to it.
        """
        function, references, has_numpy = self.kernel.function, sys.getrefcount, bool(numpy)
        output: Any = memoryview(self.output)
        is_scalar, pack = len(output) == 1, struct.Struct(f"{len(output)}d").pack_into
        # A subclass of these may have a mask or a unit, which its buffer does not show.
        plain_array, plain_numbers = numpy and numpy.ndarray, {float, int, numpy and numpy.float64}.issuperset
        x = self._new_input()
        unshared = references(x)

        def attempt() -> str | None:
            nonlocal x
            try:
                value = function(x if has_numpy else x.tolist())
                try:
                    if is_scalar and isinstance(value, float):
                        output[0] = value
                    elif type(value) is plain_array:
                        output[:] = value
                    elif isinstance(value, (list, tuple)) and not is_scalar and plain_numbers(map(type, value)):
                        pack(output, 0, *value)
                    else:
                        self._store(value, 0, 1)
                except (TypeError, ValueError, struct.error):
                    self._store(value, 0, 1)
                del value
                if has_numpy and (references(x) != unshared or x.ndim != 1):
                    x = self._new_input()
            except BaseException as error:
                x = self._new_input()
                return self._fail(error)
            return None

        return attempt

    def _attempt(self) -> str | None:
        kernel, count = self.kernel, self.header[0]
        try:
            rows = self._rows[:count].copy() if numpy else split(self.input[:count * kernel.inputs], kernel.inputs)
            if kernel.takes_rows:
                self._store(kernel.function(rows), 0, count)
            else:
                for i, value in enumerate(kernel.function(rows) if kernel.maps else map(kernel.function, rows)):
                    self._store(value, i, 1)
        except BaseException as error:
            return self._fail(error)
        return None

    def _fail(self, error: BaseException) -> str:
        self.error = error
        return explain(error)

    def _store(self, value: Any, row: int, count: int) -> None:
        width = self.kernel.outputs
        if self.kernel.name.startswith("log_") and (fault := unfit_for_density(value)):
            raise ModelFailureError(f"{self.kernel.name} returned {fault}.")
        try:
            shape, numbers = flatten(value)
        except (TypeError, ValueError):
            raise self._misshapen(value, None, count) from None
        if len(numbers) != count * width or (count > 1 and width > 1 and shape[0] != count):
            raise self._misshapen(value, shape, count)
        if numpy:
            self._results[row * width:(row + count) * width] = numbers
        else:
            self.output[row * width:(row + count) * width] = array("d", numbers)

    def _misshapen(self, value: Any, shape: tuple[int, ...] | None, count: int) -> ModelFailureError:
        kernel = self.kernel
        wanted = "one real number" if kernel.outputs == 1 else f"{kernel.outputs} real numbers"
        wanted += f" for each of the {count} rows of its argument" if count > 1 else ""
        found = reprlib.repr(value) if not shape else f"an array of shape {shape}"
        fix = ""
        if value is None:
            fix = " Is a `return` missing?"
        elif isinstance(value, complex) or "complex" in str(getattr(value, "dtype", "")):
            fix = " It is complex: take abs(z) ** 2 or z.real."
        elif kernel.outputs == 1 and isinstance(value, tuple):
            fix = " Compute further quantities in derived(x)."
        elif kernel.outputs == 1 and shape is not None:
            fix = " Sum the terms of each row, with axis=1." if kernel.takes_rows else " Sum the terms."
        elif kernel.takes_rows and shape is not None:
            fix = f" The shape must be {(count, kernel.outputs)}."
        return ModelFailureError(f"{kernel.name} must return {wanted}, but returned {found}.{fix}")


def split(numbers: Sequence[float], width: int) -> list[list[float]]:
    return [list(numbers[i:i + width]) for i in range(0, len(numbers), width)]


def argument(points: Any) -> Any:
    """Numbers as the user's functions get them."""
    return numpy.array(points, dtype=float) if numpy else points


def generator(seed: int) -> Any:
    """The `rng` of sample_prior."""
    return numpy.random.default_rng(seed) if numpy else random.Random(seed)


def takes_rows(function: Function, points: list[list[float]]) -> bool:
    """Whether a function beside a vectorised likelihood is vectorised too. One written for a single point is not."""
    def results(x: Any) -> list[float] | None:
        try:
            return sorted(v for v in flatten(function(argument(x)))[1] if math.isfinite(v))
        except Exception:
            return None

    together, apart = results(points), [results([point]) for point in points]
    if together is not None and None not in apart:
        merged = sorted(v for values in apart for v in values or [])
        if len(merged) == len(together) and all(math.isclose(a, b, rel_tol=1e-4) for a, b in zip(merged, together)):
            return True
    return results(points[0]) is None
