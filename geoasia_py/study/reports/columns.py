"""Which histories a study's report draws, and the measurements that go with each."""

from geoasia_py.case.model import Case
from geoasia_py.report.measured import Measured

_MOST_MONITORS = 4  # for each quantity, besides those that were measured


def shown_columns(case: Case, readings: list[Measured]) -> dict[str, list[Measured]]:
    """Settlement at the surface and pressure below it. A record of no monitor joins the first such figure."""
    surface = [each.name for each in case.monitors if each.depth == 0 or each is case.monitors[0]]
    buried = [each.name for each in case.monitors if each.depth > 0]
    columns: dict[str, list[Measured]] = {
        f"{name}.{quantity}": []
        for quantity, names in (("settlement_m", surface), ("excess_kPa", buried))
        for name in names[:_MOST_MONITORS]
    }
    for item in readings if case.monitors else ():
        quantity = item.record.quantity
        monitor = item.monitor or (buried + surface if quantity.endswith("kPa") else surface)[0]
        columns.setdefault(f"{monitor}.{quantity}", []).append(item)
    return columns


def measurement_doubts(readings: list[Measured], case: Case) -> list[str]:
    found = []
    for item in readings:
        found += [f"{item.source}: {note}" for note in item.record.notes]
        if item.record.start and not case.start_date:
            found.append(
                f"{item.source} has dates, but the case has no start_date: the first is at time zero."
            )
        if item.monitor is None:
            found.append(f"{item.label} matches no monitor, so it is drawn with the first.")
    return list(dict.fromkeys(found))
