"""Whole runs of the suites, with their reports."""

import os
import shutil
from dataclasses import dataclass
from typing import Iterator

from benchmarks.common import ALL_CORES, Bench, Command, Limit, Row, Timing, at_least, at_most


@dataclass
class Run:
    timing: Timing
    checks: int
    bus_time_s: float

    def __str__(self) -> str:
        return (
            f"{self.checks} checks in {self.timing.seconds:.2f} s; {self.bus_time_s:.0f} s of bus "
            f"time, so {self.speed():,.0f} times real time; {self.timing.megabytes:.0f} MB"
        )

    def speed(self) -> float:
        return self.bus_time_s / self.timing.seconds

    def limits(self, seconds: float, speed: float) -> list[Limit]:
        return [
            at_most(seconds, "s", self.timing.seconds),
            at_least(speed, "times", self.speed()),
            at_most(30, "MB", self.timing.megabytes),
        ]


def whole_run(bench: Bench, arguments: Command) -> Run:
    timing = bench.time([bench.covet, "run", *arguments], statuses=(0, 1))
    report = bench.report()
    return Run(timing, len(report["checks"]), report["bus_time_s"])


def with_plots(bench: Bench) -> Row:
    figure = "`covet run`, `bk5120`, with plots"
    if shutil.which("gnuplot") is None:
        return Row(figure, "not measured: gnuplot is not installed")
    timing = whole_run(bench, []).timing
    plots = list((bench.scratch / "covet-report" / "plots").glob("*.svg"))
    return Row(figure, f"{timing.seconds:.2f} s; {len(plots)} plots; {timing.megabytes:.0f} MB")


def hosted(bench: Bench) -> Row:
    figure = "`covet run`, hosted CANopenNode demo"
    if bench.demo is None:
        return Row(figure, "not measured: give --demo")
    program: Command = [bench.demo / "demoLinuxDevice", "can0", "-i", "4"]
    run = whole_run(
        bench, ["--no-plots", "--node", "4", "--eds", bench.demo / "demoDevice.eds", "--", *program]
    )
    return Row(
        figure,
        str(run),
        "the CiA's tool: over 9 minutes (reported, not run here)",
        run.limits(seconds=6, speed=30),
    )


def rows(bench: Bench) -> Iterator[Row]:
    run = whole_run(bench, ["--no-plots"])
    yield Row("`covet run`, `bk5120`", str(run), limits=run.limits(seconds=0.5, speed=1000))
    yield with_plots(bench)
    yield hosted(bench)
    one_core = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(ALL_CORES)[:2])
    timing = bench.time([bench.covet, "selftest"], runs=1)
    os.sched_setaffinity(0, one_core)
    yield Row(
        "`covet selftest`, on two cores",
        f"{len(bench.report()['defects'])} defects in {timing.seconds:.1f} s",
        limits=[at_most(60, "s", timing.seconds)],
    )
