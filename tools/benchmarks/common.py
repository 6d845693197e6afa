"""What the topics share. A topic is a module with `rows(bench: Bench) -> Iterator[Row]`."""

import json
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Sequence, Union

Command = Sequence[Union[str, Path]]


@dataclass
class Row:
    figure: str
    measured: str
    beside: str  # the peer or the limit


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

    def report(self) -> Any:
        """The report.json of the last command."""
        return json.loads((self.scratch / "covet-report" / "report.json").read_text())
