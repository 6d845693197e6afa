"""Random episodes against the model, on one core."""

from typing import Iterator

from benchmarks.common import Bench, Command, Row, at_least, at_most


def explored(bench: Bench, figure: str, arguments: Command, actions_per_second: int) -> Row:
    timing = bench.time([bench.covet, "explore", "--no-plots", *arguments], runs=1, statuses=(0, 1))
    totals = bench.report()["exploration"][0]
    speed = totals["actions"] / timing.seconds
    return Row(
        figure,
        f"{totals['episodes']:,} episodes in {timing.seconds:.1f} s; {speed:,.0f} actions a second; "
        f"{timing.megabytes:.0f} MB",
        limits=[
            at_least(actions_per_second, "actions a second", speed),
            at_most(50, "MB", timing.megabytes),
        ],
    )


def rows(bench: Bench) -> Iterator[Row]:
    yield explored(bench, "`covet explore`, `bk5120`", ["--episodes", "20000"], 100_000)
    figure = "`covet explore`, hosted CANopenNode demo"
    if bench.demo is None:
        yield Row(figure, "not measured: give --demo")
        return
    target: Command = ["--node", "4", "--eds", bench.demo / "demoDevice.eds", "--"]
    program: Command = [bench.demo / "demoLinuxDevice", "can0", "-i", "4"]
    yield explored(bench, figure, ["--episodes", "1000", *target, *program], 2_000)
