"""The report of `recommend`."""

from typing import Any

from ira.planning.recommend import Performance, Recommendation
from ira.report.document import Document, Heading, Paragraph, Table, notes_section, number, own_fields
from ira.tables.registry import REGISTRY

fields = own_fields


def rows(result: Recommendation) -> list[dict[str, Any]]:
    orders = {"bias": result.by_bias, "rmse": result.by_rmse, "coverage": result.by_coverage}
    return [
        {"statistic": key, **result.performance[key]._asdict()}
        | {f"{name}_rank": order.index(key) + 1 for name, order in orders.items()}
        for key in result.by_bias
    ]


def document(result: Recommendation) -> Document:
    measures, names = Performance._fields, result.names or {key: REGISTRY[key].name for key in result.by_bias}
    lines = [
        [names[row["statistic"]], *(f"{number(row[x], 4)} ({row[f'{x}_rank']:2})" for x in measures)]
        for row in rows(result)
    ]
    return [
        Heading("Which statistic to report"),
        Paragraph(f"Given: {result.situation}."),
        Paragraph(result.sentence),
        Table(["Statistic", "Bias (rank)", "RMSE (rank)", "Coverage (rank)"], lines),
        Paragraph(result.method),
        *notes_section(result.notes),
    ]
