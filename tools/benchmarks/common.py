"""What the topics share. A topic is a module with `rows(bench: Bench) -> Iterator[Row]`."""

import json
import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Sequence, Union

Command = Sequence[Union[str, Path]]

ROOT = Path(__file__).resolve().parents[2]
ALL_CORES = os.sched_getaffinity(0)  # before the benchmark keeps to one


@dataclass
class Limit:
    text: str
    met: bool


def at_least(bound: float, unit: str, measured: float) -> Limit:
    return Limit(f"at least {bound:,g} {unit}", measured >= bound)


def at_most(bound: float, unit: str, measured: float) -> Limit:
    return Limit(f"at most {bound:,g} {unit}", measured <= bound)


@dataclass
class Row:
    figure: str
    measured: str
    peer: str = ""
    limits: Sequence[Limit] = ()

    def __str__(self) -> str:
        limits = (it.text if it.met else f"**MISSED: {it.text}**" for it in self.limits)
        return f"| {self.figure} | {self.measured} | {self.peer} | {'; '.join(limits)} |"


def output_of(command: Command) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} ended with status {done.returncode}")
    return done.stdout


@dataclass
class Timing:
    seconds: float  # the median
    megabytes: float  # the largest resident set of any one process


@dataclass
class Bench:
    covet: Path
    scratch: Path
    shared: Path
    demo: Optional[Path]
    python_canopen: Optional[Path]

    def time(self, command: Command, runs: int = 5, statuses: Sequence[int] = (0,)) -> Timing:
        """Runs the command in the scratch directory.

        GNU time reads the memory, since a child of Python starts out with Python's own.
        """
        usage = self.scratch / "usage"
        seconds = []
        for _ in range(runs):
            start = time.perf_counter()
            done = subprocess.run(
                ["/usr/bin/time", "-q", "-f", "%M", "-o", usage, *command],
                cwd=self.scratch,
                stdout=subprocess.DEVNULL,
                check=False,
            )
            seconds.append(time.perf_counter() - start)
            if done.returncode not in statuses:
                raise SystemExit(f"{command[0]} ended with status {done.returncode}")
        return Timing(statistics.median(seconds), int(usage.read_text()) / 1024)

    def program(self, name: str) -> Path:
        """One of tests/benchmarks, from the build directory of covet."""
        path = self.covet.parent / "tests" / "benchmarks" / name
        if not path.is_file():
            raise SystemExit(
                f"{path} does not exist. Configure with -DCOVET_TESTS=ON, then run: "
                f"cmake --build {self.covet.parent} --target benchmarks"
            )
        return path

    def number(self, command: Command) -> Optional[float]:
        """The first word that the command prints; None if it fails."""
        environment = {**os.environ, "PYTHONPATH": str(self.python_canopen or "")}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        return float(done.stdout.split()[0]) if done.returncode == 0 else None

    def peer_number(self, script: str, *arguments: Path) -> Optional[float]:
        """The same for a script that imports python-canopen."""
        return self.number(["/usr/bin/python3", "-B", "-c", script, *arguments])

    def report(self) -> Any:
        """The report.json of the last command."""
        return json.loads((self.scratch / "covet-report" / "report.json").read_text())
