"""Finds English for users that the catalogue would miss. A line that ends in `# not translated` is passed over."""

import ast
import re
from collections.abc import Iterator
from string import Formatter

# How many of a marker's first arguments are English text.
MARKERS = {"tr": 1, "Phrase": 1, "tr_count": 2}
_COMMON_WORDS = "the|a|an|is|are|has|have|no|not|and|or|with|without|to|it|its|for|from|by|than|be|must|cannot"
_PROSE = re.compile(rf"^[A-Z][a-z]+ .*[a-z}})][.?] ?$|(^| )({_COMMON_WORDS}) [a-z{{']|[a-z}}] ({_COMMON_WORDS}) ")
_OTHER_LANGUAGES = re.compile(r"^\s*(<|(CREATE|INSERT|SELECT|UPDATE|DELETE|PRAGMA) )")
_FOR_PROGRAMMERS = ("AssertionError", "AttributeError", "NotImplementedError", "TypeError")


def marker_of(node: ast.AST) -> str | None:
    is_marker = isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in MARKERS
    return node.func.id if is_marker else None


def fields(*texts: str) -> set[str]:
    return {name for text in texts for _, name, _, _ in Formatter().parse(text) if name}


def problems(source: str) -> list[tuple[int, str]]:
    lines = source.splitlines()
    found = _problems(ast.parse(source))
    return [(node.lineno, text) for node, text in found if "# not translated" not in lines[node.end_lineno - 1]]


def _problems(node: ast.AST) -> Iterator[tuple[ast.expr, str]]:
    children = list(ast.iter_child_nodes(node))
    if _is_never_shown(node):
        return
    if marker := marker_of(node):
        texts = node.args[: MARKERS[marker]]
        children = [child for child in children if not (child in texts and isinstance(child, ast.Constant))]
        given = {keyword.arg for keyword in node.keywords} | ({"count"} if marker == "tr_count" else set())
        if isinstance(texts[0], ast.JoinedStr):
            yield node, "An f-string cannot be looked up"
            return
        # A phrase may get its values later.
        is_complete = marker != "Phrase" and None not in given
        if is_complete and (lacking := fields(*(t.value for t in texts if isinstance(t, ast.Constant))) - given):
            yield node, f"No value for {', '.join(sorted(lacking))}"
    elif isinstance(node, ast.Dict):
        children = node.values
    elif text := _text_of(node):
        if _PROSE.search(text) and not _OTHER_LANGUAGES.match(text):
            yield node, f"Not marked: {text[:80]}"
        children = [child for child in children if not isinstance(child, ast.Constant)]
    for child in children:
        yield from _problems(child)


def _text_of(node: ast.AST) -> str:
    if isinstance(node, ast.JoinedStr):
        return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def _is_never_shown(node: ast.AST) -> bool:
    if isinstance(node, ast.Call):
        return ast.unparse(node.func).startswith(("re.", *_FOR_PROGRAMMERS))
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_docstring or isinstance(node, ast.Assert | ast.Compare)
