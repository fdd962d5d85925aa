"""Workers made with the helpers. Usage: helped.py KIND SEED|ADDRESS [ARGUMENT...]; an address is served over gRPC."""

import json
import math
import os
import pathlib
import sys
import time

sys.path.append(str(pathlib.Path(__file__).resolve().parents[3] / "examples" / "python" / "workers"))
from change_point import ChangePoint  # noqa: E402
from dovecote import worker  # noqa: E402

kind, where, *arguments = sys.argv[1:]


class Faulty(ChangePoint):
    def explore(self, beta):
        if 0 < beta < 1:
            print("about to go wrong", flush=True)
            if kind == "exits":
                os._exit(7)
            time.sleep(600 if kind == "hangs" else 0)
            raise ValueError("no such (year)")
        super().explore(beta)


class ShortDraw(ChangePoint):
    def draw(self):
        return [1]


class Large(ChangePoint):
    """Its state is far larger than a pipe."""

    def save(self):
        return super().save() + bytes(int(arguments[0]))

    def load(self, saved):
        print("loading" * 20000)
        super().load(saved[:-int(arguments[0])])


class Meeting(ChangePoint):
    """Goes on only once so many replicas are exploring at the same time."""

    def explore(self, beta):
        folder = pathlib.Path(arguments[0])
        if beta < 1:
            (folder / str(os.getpid())).touch()
            while len(list(folder.iterdir())) < int(arguments[1]):
                time.sleep(0.01)
        super().explore(beta)


def log_normal(x):
    if kind == "density-raises" and x[0] > 1:
        raise ValueError("too far")
    if kind == "density-exits" and x[0] > 1:
        os._exit(7)
    return -(x[0] * x[0] + x[1] * x[1]) / 2


def create(seed):
    if kind == "transform":
        return worker.density(2, log_likelihood=log_normal, prior_transform=lambda u: [8 * u[0] - 4, 8 * u[1] - 4],
                              derived=lambda x: [x[0] + x[1]], names=["a", "b[1,2]", "sum (\xe9)"])
    if kind == "data":
        mean = json.loads(pathlib.Path(arguments[0]).read_text())["mean"]
        return worker.density(1, log_density=lambda x: -math.pow(x[0] - mean, 2) / 2, initial=[mean])
    if kind.startswith("density"):
        return worker.density(2, log_density=log_normal, gradient=lambda x: [-x[0], x[1]])
    samplers = {"sampler": ChangePoint, "short-draw": ShortDraw, "large": Large, "meeting": Meeting}
    return samplers.get(kind, Faulty)(seed)


if where.isdigit():
    worker.serve(create(int(where)))
else:
    from dovecote import grpc_worker
    grpc_worker.serve(create, where, *(arguments if kind == "sampler" else ()))
