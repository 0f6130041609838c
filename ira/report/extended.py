"""A report with further parts, as the command line's flags add them."""

from dataclasses import dataclass
from typing import Any

from ira.ratings.result import AgreementResult
from ira.report.agreement_document import disagreements_section
from ira.report.document import Document
from ira.report.presented import Presented


@dataclass(frozen=True, repr=False)
class Disagreements(Presented):
    """The items on which the raters differ."""

    result: AgreementResult

    def _document(self) -> Document:
        return disagreements_section(self.result)

    def _rows(self) -> list[dict[str, Any]]:
        found = self.result.disagreements()
        return [
            {"item": x.item, "position": x.position} | {f"rating by {k}": v for k, v in x.ratings.items()}
            for x in found
        ]

    def _fields(self) -> Any:
        return self.result.disagreements()


@dataclass(frozen=True, repr=False)
class Extended(Presented):
    """A main report, then named parts. CSV has one table, whose column `part` tells them apart."""

    main: Presented
    parts: dict[str, Presented]

    def _document(self) -> Document:
        return [block for part in (self.main, *self.parts.values()) for block in part._document()]

    def _illustrated(self) -> Document:
        return [block for part in (self.main, *self.parts.values()) for block in part._illustrated()]

    def _rows(self) -> list[dict[str, Any]]:
        parts = {"statistics": self.main, **self.parts}
        return [{"part": name, **row} for name, part in parts.items() for row in part._rows()]

    def _fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = self.main._fields() | {name: part._fields() for name, part in self.parts.items()}
        more = [note for part in self.parts.values() for note in getattr(part, "notes", ())]
        return fields | {"notes": fields["notes"] + more}
