"""Time lvlcyc and its peers as whole processes: python -m benchmarks.run LVLCYC [CASE...].

This process stays small, because a child's peak memory starts from its parent's.
"""

import json
import math
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path("build/bench")
REPEATS = int(os.environ.get("REPEATS", 3))
PYTHON = [sys.executable, "-m"]


@dataclass
class Run:
    seconds: float
    mebibytes: float
    output: Path

    def query(self, expression: str):
        """Evaluate an expression on the output's JSON, `data`, in another process."""
        code = f"import json,sys; data=json.load(sys.stdin); print(json.dumps({expression}))"
        with self.output.open() as file:
            return json.loads(subprocess.check_output([sys.executable, "-c", code], stdin=file))


def mesh(name: str) -> str:
    if not (FOLDER / name).exists():
        subprocess.run([*PYTHON, "benchmarks.meshes", FOLDER / name], check=True)
    return str(FOLDER / name)


def measure(label: str, command: list[str]) -> Run:
    """Return the median of some runs."""
    runs, output = [], FOLDER / f"{label.replace(' ', '_')}.out"
    for _ in range(REPEATS):
        with output.open("wb") as file:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=file)
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"failed: {' '.join(command)}")
        peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        runs.append(Run(time.perf_counter() - start, peak, output))
    run = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
    print(f"  {label:28} {run.seconds:7.2f} s {run.mebibytes:7.0f} MiB", flush=True)
    return run


class Bench:
    def __init__(self, executable: str) -> None:
        self.executable = executable
        self.misses = 0

    def ours(self, label: str, *arguments: str) -> Run:
        return measure(label, [self.executable, *arguments, "--format", "json"])

    def target(self, what: str, value: float, least: float = 0, most: float = math.inf) -> None:
        met = least <= value <= most
        self.misses += not met
        goal = f"at least {least:g}" if least else f"at most {most:g}"
        print(f"  {what:28} {value:7.2f}   ({goal}) {'ok' if met else 'MISSED'}", flush=True)

    def against_gudhi(self, name: str, speed: float, values: str | None = None) -> tuple[Run, Run]:
        extra = [mesh(values)] if values else []
        ours = self.ours("barcode", "barcode", mesh(name), *(["--values", *extra] if extra else []))
        peer = measure("GUDHI", [*PYTHON, "benchmarks.gudhi_peer", mesh(name), *extra])
        count, total = ours.query(
            "[len(data['intervals']), sum(i['death'] - i['birth'] for i in data['intervals'])]"
        )
        if not math.isclose(total, peer.query("sum(abs(d - b) for b, d in data)"), rel_tol=1e-6):
            sys.exit("the barcodes differ")
        print(f"  {count:,} intervals, of the same total length as GUDHI's")
        self.target("times as fast", peer.seconds / ours.seconds, least=speed)
        return ours, peer

    def noisy(self) -> None:
        """barcode, noisy torus, 1M triangles"""
        ours, peer = self.against_gudhi("noisy_1m.ply", speed=4)
        self.target("share of its memory", ours.mebibytes / peer.mebibytes, most=0.7)

    def cut(self) -> None:
        """cycles, longest interval, smooth torus, 1M triangles"""
        path = mesh("smooth_1m.ply")
        barcode, cycles = self.ours("barcode", "barcode", path), self.ours("cycles", "cycles", path)
        peer = measure("PyMaxflow", [*PYTHON, "benchmarks.maxflow_peer", path, str(cycles.output)])
        solve = peer.query("data")
        if not math.isclose(solve["weight"], cycles.query("data['intervals'][0]['weight']")):
            sys.exit("the weights differ")
        print(f"  {'its bare solve':28} {solve['seconds']:7.2f} s, to the same weight")
        beyond = cycles.seconds - barcode.seconds
        self.target("beyond barcode / solve", beyond / solve["seconds"], most=2)

    def scan(self) -> None:
        """cycles --all, a scan-like mesh"""
        arguments = mesh("scan.obj"), "--axis", "y"
        barcode = self.ours("barcode", "barcode", *arguments)
        cycles = self.ours("cycles", "cycles", *arguments, "--all")
        sizes = barcode.query("[data['simplices'], len(data['intervals'])]")
        print("  {:,} triangles, {} intervals".format(*sizes))
        self.target("cycles / barcode", cycles.seconds / barcode.seconds, most=4)

    def scaling(self) -> None:
        """cycles --all --min-persistence 2%, tori with low and with high bumps"""
        for shape in ("bumpy", "spiky"):
            small, large = (
                self.ours(name, "cycles", mesh(f"{name}.ply"), "--all", "--min-persistence", "2%")
                for name in (f"{shape}_200k", f"{shape}_2m")
            )
            print(" ", large.query("len(data['intervals'])"), "intervals")
            self.target("growth in time", large.seconds / small.seconds, most=15)
            self.target("growth in memory", large.mebibytes / small.mebibytes, most=10)

    def genus(self) -> None:
        """barcode, genus 1,000 and then 4,000"""
        self.against_gudhi("genus_1000.ply", speed=1)
        self.against_gudhi("genus_4000.ply", speed=1)

    def random(self) -> None:
        """barcode, 1M triangles with random values"""
        self.against_gudhi("smooth_1m.ply", speed=1, values="random_values.npy")

    def huge(self) -> None:
        """barcode, noisy torus, 10M triangles"""
        run = self.ours("barcode", "barcode", mesh("noisy_10m.ply"))
        self.target("GiB", run.mebibytes / 1024, most=8)

    def volume(self) -> None:
        """barcode and longest interval's cycles, smooth field, 64 x 64 x 64"""
        self.against_gudhi("field_64.npy", speed=1)
        run = self.ours("cycles", "cycles", mesh("field_64.npy"))
        self.target("GiB", run.mebibytes / 1024, most=4)

    def help(self) -> None:
        """lvlcyc --help"""
        measure("help", [self.executable, "--help"])


CASES = ("noisy", "cut", "scan", "scaling", "genus", "random", "huge", "volume", "help")


def main(executable: str, *cases: str) -> int:
    if unknown := set(cases) - set(CASES):
        sys.exit(f"unknown case {min(unknown)}; the cases are {', '.join(CASES)}")
    FOLDER.mkdir(parents=True, exist_ok=True)
    bench = Bench(executable)
    for name in cases or CASES:
        case = getattr(bench, name)
        print(f"{name}: {case.__doc__}", flush=True)
        case()
    return int(bench.misses > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
