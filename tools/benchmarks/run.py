"""Whole runs of the suites, without plots."""

from typing import Iterator

from benchmarks.common import Bench, Command, Row


def whole_run(bench: Bench, name: str, target: Command, limits: str) -> Row:
    timing = bench.time([bench.covet, "run", "--no-plots", *target], statuses=(0, 1))
    report = bench.report()
    bus_time = report["bus_time_s"]
    return Row(
        f"`covet run`, {name}",
        f"{len(report['checks'])} checks in {timing.seconds:.2f} s; {bus_time:.0f} s of bus time, "
        f"so {bus_time / timing.seconds:,.0f} times real time; {timing.megabytes:.0f} MB",
        limits,
    )


def rows(bench: Bench) -> Iterator[Row]:
    yield whole_run(bench, "`bk5120`", [], "limits: 0.5 s, 1,000 times, 30 MB")
    if bench.demo is None:
        yield Row("`covet run`, hosted CANopenNode demo", "not measured: give --demo", "")
    else:
        program: Command = [bench.demo / "demoLinuxDevice", "can0", "-i", "4"]
        yield whole_run(
            bench,
            "hosted CANopenNode demo",
            ["--node", "4", "--eds", bench.demo / "demoDevice.eds", "--", *program],
            "limits: 10 s, 120 s of bus time, 30 times, 30 MB; the CiA's tool takes over 9 minutes",
        )
    timing = bench.time([bench.covet, "selftest"], runs=1)
    yield Row(
        "`covet selftest`",
        f"{len(bench.report()['defects'])} defects in {timing.seconds:.1f} s",
        "limit: 30 s",
    )
