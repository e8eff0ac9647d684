"""Runs Purlin and its peers on the same work, checks that their answers agree, and prints the ratios.

Usage: compare.py RELEASE_FOLDER [JOB...]. `run`, beside this, installs the peers and builds Purlin first.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import peer_occt as occt
import peer_opensees as opensees

BUILT = Path(sys.argv[1])
TRIES = 7


def output(program: str, *arguments: str) -> str:
    return subprocess.run([BUILT / program, *arguments], check=True, capture_output=True, text=True).stdout


def purlin(job: str) -> Any:
    return json.loads(output("examples/beside_peers", job))


def race(job: str, work: Callable[[], Any], prepare: Callable[[], Any] = lambda: None) -> tuple[float, float, Any]:
    """Purlin's least time, the peer's, and the peer's answer. They take turns, so a busy spell slows both."""
    own, theirs = [], []
    for _ in range(TRIES):
        own.append(purlin(job)["seconds"])
        prepare()
        start = time.perf_counter()
        answer = work()
        theirs.append(time.perf_counter() - start)
    return min(own), min(theirs), answer


def report(job: str, own: float, peer: str, theirs: float, agree: bool) -> bool:
    verdict = "answers agree" if agree else "ANSWERS DIFFER"
    print(f"{job:20} Purlin {own:9.3g} s   {peer:12} {theirs:7.3g} s   {theirs / own:8.2f} times as fast   {verdict}")
    return agree


def connect(job: str) -> bool:
    own = purlin(job)
    shapes = occt.shapes(own)
    ours, theirs, model = race(job, lambda: occt.fuse(shapes))
    agree = report(f"connect {job}", ours, "OpenCASCADE", theirs, occt.counts(model) == own["counts"])
    if job != "tower":
        return agree
    own, edge = purlin("split"), occt.middle_edge(model)
    ours, theirs, model = race("split", lambda: occt.split(model, edge))
    return report("split an edge", ours, "OpenCASCADE", theirs, occt.counts(model) == own["counts"]) and agree


def solve() -> bool:
    own, frame = purlin("solve"), opensees.tower(10, 10, 40)
    ours, theirs, _ = race("solve", opensees.solve, lambda: opensees.build(frame))
    corner = opensees.displacement(len(frame.nodes) - 1)
    agree = all(abs(a / b - 1) < 1e-8 for a, b in zip(own["corner"], corner, strict=False))
    return report("solve", ours, "OpenSees", theirs, agree)


def read_saf() -> bool:
    tries = [purlin("saf") for _ in range(TRIES)]
    ours, theirs = (min(own[key] for own in tries) for key in ("seconds", "calamine"))
    return report("read SAF", ours, "calamine", theirs, all(own["members"] == own["rows"] for own in tries))


def coarse_grids() -> bool:
    cases = [json.loads(line) for line in output("examples/coarse_grid", "1000").splitlines()]
    differing = [case["seed"] for case in cases if occt.counts(occt.fuse(occt.shapes(case))) != case["counts"]]
    print(f"coarse grids: of {len(cases)} sets, the counts differ from OpenCASCADE's for the seeds {differing}")
    return bool(cases) and not differing


def skew_frames() -> bool:
    gaps = []
    with tempfile.TemporaryDirectory() as folder:
        script, model = Path(folder, "edits.ron"), str(Path(folder, "frame.ron"))
        for frame in map(opensees.skew, range(50)):
            script.write_text(opensees.as_script(frame))
            output("purlin", "run", str(script), "-o", model)
            own = json.loads(output("purlin", "solve", model, "--json"))["cases"][0]["displacements"]
            opensees.build(frame)
            opensees.solve()
            pairs = [p for node, moved in enumerate(own) for p in zip(moved["u"], opensees.displacement(node), strict=True)]
            gaps.append(max(abs(a - b) for a, b in pairs) / max(abs(b) for _, b in pairs))
    print(f"skew frames: in {len(gaps)}, displacements differ from OpenSees's by at most {max(gaps):.1e} of the largest")
    return bool(max(gaps) < 1e-9)


JOBS: dict[str, Callable[[], bool]] = {
    "tower": lambda: connect("tower"),
    "irregular": lambda: connect("irregular"),
    "solve": solve,
    "saf": read_saf,
    "grids": coarse_grids,
    "frames": skew_frames,
}

if __name__ == "__main__":
    agreed = [JOBS[job]() for job in sys.argv[2:] or JOBS]
    sys.exit(0 if all(agreed) else 1)
