"""The results, as the tables and the plot of docs/benchmarks.md."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import linear_regression

from florilegium.benchmarks.gateways.measurements import Measurement
from florilegium.benchmarks.gateways.processes import FLORILEGIUM, MERCURIUS, STRAWBERRY, UNPLANNED, YOGA
from florilegium.benchmarks.gateways.workloads import WORKLOADS

_RATIOS = (("a", YOGA, 1), ("a", STRAWBERRY, 10), ("a", MERCURIUS, None), *((key, YOGA, 1) for key in "bde"))
_ADDED_MILLISECONDS = 10
_FLAT = 0.02  # growth over the second half of the queries
_LINEAR = 0.1  # the furthest that a page's cost lies from the line
_COLOURS = {FLORILEGIUM: "#0b6e4f", UNPLANNED: "#8fc9b4"}


@dataclass
class Results:
    """Everything that one run of the benchmark measured."""

    upstream_rate: float
    far_milliseconds: float
    workloads: dict[str, dict[str, Measurement]] = field(default_factory=dict)
    pages: dict[int, Measurement] = field(default_factory=dict)
    memory: dict[int, float] = field(default_factory=dict)


def markdown(results: Results) -> str:
    parts = [_table(("Target", "Measured", "Met"), _targets(results))]
    if results.workloads:
        heads = ("Workload", "Gateway", "Requests/s", "p50 ms", "p99 ms", "CPU ms", "Memory MB", "Upstream calls")
        parts += [_table(heads, _rows(results)), _headroom(results)]
    return "\n\n".join(parts)


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (heads, ["---"] * len(heads), *rows))


def _rows(results: Results) -> Iterator[Sequence[str]]:
    for key, gateways in results.workloads.items():
        title = f"({key}) {WORKLOADS[key].title}, {WORKLOADS[key].clients} clients"
        for name, each in gateways.items():
            numbers = [each.rate, each.p50, each.p99, each.cpu, each.memory]
            yield title, name, *map(_number, numbers), f"{each.calls:.3g}"
            title = ""


def _number(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def _headroom(results: Results) -> str:
    every = [figures for gateways in results.workloads.values() for figures in gateways.values()]
    return (
        f"With no gateway between them, the clients and the upstream reach {results.upstream_rate:,.0f} calls a "
        f"second.\nIn no row did the upstream use more than {max(each.upstream_share for each in every):.0%} of a "
        f"core, or the clients more than {max(each.load_share for each in every):.0%}."
    )


def _targets(results: Results) -> Iterator[Sequence[str]]:
    def verdict(met: bool) -> str:
        return "yes" if met else "**no**"

    for key, peer, least in _RATIOS:
        gateways = results.workloads.get(key, {})
        if FLORILEGIUM in gateways and peer in gateways and gateways[FLORILEGIUM].cpu:
            ratio = gateways[FLORILEGIUM].rate / gateways[peer].rate
            target = f"at least {least} × {peer}" if least else f"{peer}, the mark to chase"
            measured = f"{_number(ratio)} × ({_number(gateways[peer].cpu / gateways[FLORILEGIUM].cpu)} × by CPU time)"
            yield f"({key}) {target}", measured, verdict(ratio >= (least or 1))
    if merged := results.workloads.get("c", {}).get(FLORILEGIUM):
        added = merged.p50 - results.far_milliseconds
        measured = f"{added:.1f} ms over {results.far_milliseconds:.1f} ms"
        yield f"(c) adds under {_ADDED_MILLISECONDS} ms at the median", measured, verdict(added < _ADDED_MILLISECONDS)
    if results.memory:
        counts, sizes = list(results.memory), list(results.memory.values())
        half = len(counts) // 2
        measured = ", ".join(f"{sizes[at]:.0f} MB after {counts[at]:,}" for at in (0, half, -1))
        target = f"memory flat over {counts[-1]:,} distinct queries (second half within {_FLAT:.0%})"
        yield target, measured, verdict(max(sizes[half:]) <= sizes[half] * (1 + _FLAT))
    if results.pages:
        costs = {size: figures.cpu for size, figures in results.pages.items()}
        slope, base = linear_regression(list(costs), list(costs.values()))
        off = max(abs(cost / (base + slope * size) - 1) for size, cost in costs.items())
        target = f"cost linear from {min(costs)} to {max(costs)} documents (within {_LINEAR:.0%})"
        yield target, f"{base:.2f} ms + {slope * 1000:.1f} µs a document, within {off:.0%}", verdict(off <= _LINEAR)


def plot(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 9), layout="constrained")
    panels = iter(figure.subplots(4, 2).flat)
    for key, gateways in results.workloads.items():
        axes = next(panels)
        if WORKLOADS[key].merged:
            values = [each.p50 - results.far_milliseconds for each in gateways.values()]
            axes.set_xlabel("median ms added to the slowest source (less is better)")
        else:
            values = [each.rate for each in gateways.values()]
            axes.set_xlabel("requests a second")
        bars = axes.barh(list(gateways), values, color=[_COLOURS.get(name, "#9a9a9a") for name in gateways])
        axes.bar_label(bars, list(map(_number, values)), padding=3)
        axes.invert_yaxis()
        axes.margins(x=0.25)
        axes.set_title(f"({key}) {WORKLOADS[key].title}", loc="left")
    curves = [
        ({size: each.cpu for size, each in results.pages.items()}, "Cost of a page", "documents", "CPU ms"),
        (results.memory, "Memory", "distinct queries", "resident MB"),
    ]
    for points, title, across, up in curves:
        if points:
            axes = next(panels)
            axes.plot(list(points), list(points.values()), "o-", color=_COLOURS[FLORILEGIUM])
            axes.set(xlabel=across, ylabel=up, xlim=(0, None), ylim=(0, 1.15 * max(points.values())))
            axes.locator_params("x", nbins=5)
            axes.set_title(title, loc="left")
    for axes in panels:
        axes.remove()
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=100)
