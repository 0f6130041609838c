"""The manual's examples run, its links lead somewhere, and it names the whole API."""

import re
import shlex
from pathlib import Path

import pytest

import ira
from ira import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_run_and_print(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)
    assert capsys.readouterr().out


def commands():
    lines = (line for page in PAGES for block in blocks(page, "sh") for line in block.splitlines())
    return sorted({tuple(shlex.split(line, comments=True)[1:]) for line in lines if line.startswith("ira ")})


def write_inputs(folder):
    import openpyxl

    votes = [("Yes", "Yes", "Yes"), ("No", "No", "No"), ("Yes", "No", "Yes"), ("No", "No", "Yes"), ("No", "Yes", "No")]
    rows = [(item, *votes[item % 5]) for item in range(30)]
    files = {
        "long.csv": ["item,rater,rating", *(f"{i},{r},{x}" for i, a, b, _ in rows for r, x in (("A", a), ("B", b)))],
        "ana.csv": ["id,decision", *(f"{i},{a}" for i, a, _, _ in rows)],
        "ben.csv": ["id,label", *(f"{i},{b}" for i, _, b, _ in rows)],
        "coding.csv": ["question,coder1,coder2", *(f"q{i % 2},{a},{b}" for i, a, b, _ in rows)],
        "judges.csv": ["id,human,judge_a,judge_b", *(",".join(map(str, row)) for row in rows)],
        "before.csv": ["id,a,b", *(f"{i},{a},{b}" for i, a, b, _ in rows)],
        "after.csv": ["id,a,b", *(f"{i},{a},{c}" for i, a, _, c in rows)],
        "grid.toml": blocks(ROOT / "docs" / "studies.md", "toml"),
    }
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n")
    book = openpyxl.Workbook()
    for row in [("Record", "Ana", "Ben"), *(row[:3] for row in rows)]:
        book.active.append(row)
    book.save(folder / "screening.xlsx")


@pytest.mark.parametrize("command", commands(), ids=" ".join)
def test_commands_run(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_inputs(tmp_path)
    if command[0] == "study":  # the same command on a corner of the grid
        from ira.cli import study

        corner = ira.Grid.paper().replace(theta=0.3, p1=0.5, p2=0.5, m1=0.2, rho_u=0.5, rho_c=0.5, n=25)
        monkeypatch.setitem(study._GRIDS, "paper", lambda: corner)
    assert cli.main(command) == 0
    assert any(capsys.readouterr())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_page_names_everything_public():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in ira.__all__ if name != "__version__" and f"`{name}`" not in page] == []
    assert all(getattr(ira, name) is not None for name in ira.__all__)
