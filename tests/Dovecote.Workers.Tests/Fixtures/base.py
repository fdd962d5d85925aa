"""A worker of the base protocol, with no helper, for the coin of log Z = log B(3, 9).

Usage: base.py SEED [HABIT [NOTE]]. A habit is a quirk that must be borne, or a fault after a few requests.
"""

import math
import os
import random
import signal
import subprocess
import sys
import time

seed, habit, note = (sys.argv[1:] + ["", ""])[:3]
rng = random.Random(0 if habit == "ignores-seed" else None if habit == "uses-clock" else int(seed))
p = rng.random()


def log_likelihood(p):
    return 2 * math.log(p) + 8 * math.log1p(-p)


def respond(text):
    if habit == "chatty":
        print("step (of many) done :) \xe9\r\nstatus: response( " + text + " ) and then", end="\r\n", flush=True)
    else:
        print(f"response({text})", end="" if habit == "no-newline" else "\n", flush=habit != "unflushed")


def start_sleeper():
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)", note])


def misbehave():
    print("first words\n" * 1000 + "last \x1b[2J words", file=sys.stderr, flush=True)
    if habit == "leaves-child":
        start_sleeper()
    if habit in ("exits", "leaves-child"):
        sys.exit(7)
    if habit == "crashes":
        os.kill(os.getpid(), signal.SIGKILL)
    if habit == "hangs":
        start_sleeper()
        time.sleep(600)
    while habit == "chatters-for-ever":
        print("still here", flush=True)
        time.sleep(0.01)
    while habit == "endless-line":
        sys.stdout.write("x" * 65536)
    if habit == "says":
        print(note, flush=True)
        sys.stdin.read()


if habit == "announces":
    print(f"dovecote_worker({note})")
if habit == "stubborn":
    os.setpgid(0, 0)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    start_sleeper()

for count, request in enumerate(sys.stdin):
    if habit == "logs":
        with open(note, "a") as log:
            log.write(request)
    if habit == "floods" and count < 20:
        sys.stderr.write("flood " * 50000)
    if count >= 4 and request.startswith("log_potential") and habit in (
            "exits", "leaves-child", "crashes", "hangs", "chatters-for-ever", "endless-line", "says"):
        misbehave()
    command, beta = request[:-2].split("(")
    beta = float(beta)
    if command == "log_potential":
        respond(("%g" if habit == "rounds" else "%r") % (beta * log_likelihood(p)))
        continue
    proposal = rng.random()
    weight = beta * (2 if habit == "wrong-ratio" else 1)
    if math.log(rng.random()) < weight * (log_likelihood(proposal) - log_likelihood(p)):
        p = proposal
    respond("")

if habit == "stubborn":
    time.sleep(600)
if habit == "tidies":
    open(note, "w").close()
