"""The shape of the package and its docs."""

import ast
import re
from pathlib import Path

import pytest

import noisemap

ROOT = Path(__file__).resolve().parents[1]
LAYOUT = (ROOT / "docs/development.md").read_text(encoding="utf-8").split("## Layout")[1].split("The methods")[0]
PACKAGES = re.findall(r"^\| `(\w+)` \|", LAYOUT, re.MULTILINE)
SHARED_BY_METHODS = ("sectors", "sources")
METHODS = sorted({path.parent.name for path in ROOT.glob("noisemap/methods/*/__init__.py")} - {*SHARED_BY_METHODS})
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), ROOT / "configs/README.md", ROOT / "data/README.md"]


def imported_packages(path, parent="noisemap"):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from re.findall(rf"\b{parent}\.(\w+)", " ".join(prefix + alias.name for alias in node.names))


def test_the_docs_list_every_package():
    assert sorted(PACKAGES) == sorted(path.parent.name for path in ROOT.glob("noisemap/*/__init__.py"))


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_imports_only_from_those_above_it(package):
    below = PACKAGES[PACKAGES.index(package) + 1 :]
    files = (ROOT / "noisemap" / package).rglob("*.py")
    assert [(file.name, name) for file in files for name in imported_packages(file) if name in below] == []


@pytest.mark.parametrize("folder", [*SHARED_BY_METHODS, *METHODS])
def test_no_method_is_imported_by_another_or_by_what_they_share(folder):
    files = (ROOT / "noisemap/methods" / folder).rglob("*.py")
    found = [(file.name, name) for file in files for name in imported_packages(file, "noisemap.methods")]
    assert [(file, name) for file, name in found if name in METHODS and name != folder] == []


@pytest.mark.parametrize("method", METHODS)
def test_a_method_opens_with_a_table_of_files_that_exist(method):
    folder = ROOT / "noisemap/methods" / method
    rows = re.findall(r"^\|.*\|(.*)\|$", (folder / "__init__.py").read_text(encoding="utf-8"), re.MULTILINE)
    names = re.findall(r"`([\w./]+)`", " ".join(rows))
    places = [(base / name, base / f"{name}.py") for name in names for base in (folder, ROOT / "noisemap")]
    known = {path.name.removesuffix(".py") for pair in places for path in pair if path.exists()}
    assert names
    assert [name for name in names if Path(name).name not in known] == []


def test_nothing_installs_the_strangers_package_of_our_name():
    files = [*PAGES, *(ROOT / "noisemap").rglob("*.py"), *ROOT.glob("notebooks/*.ipynb")]
    assert [file.name for file in files if re.search(r"pip install .?noisemap\b(?!-\d)", file.read_text("utf-8"))] == []


def test_every_public_name_is_documented():
    page = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
    assert [name for name in noisemap.__all__ if name not in page and name != "__version__"] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/**/*.md") if page.relative_to(ROOT).as_posix() not in readme] == []
