"""Remarks come back as they were written, whatever the text around them and wherever the file is cut into chunks."""

import shapely
from hypothesis import given
from hypothesis import strategies as st

from noisemap.register.remarks import Extra, as_comment, columns_in, extras_in, with_columns


@given(st.text("a []:=;").map(str.strip), st.integers(-400, 400))
def test_columns_leave_the_description_whole(description, slope):
    columns = {"slope": slope / 10, "structure": "bridge"}
    assert columns_in(with_columns(description, columns), "roads") == columns | {"description": description or None}


def test_a_text_that_only_looks_like_a_remark_stays_a_description():
    assert columns_in("[noisemap 1: id=7]", "roads") == columns_in("[noisemap 1: slope=steep]", "roads") == {}


@given(st.text("a-> <!é"), st.integers(1, 60))
def test_comments_are_found_across_chunks(name, size):
    extra = Extra("tunnels", "key", "local", 1, "collection", {"name": name, "geometry": shapely.box(0, 0, 1, 1)})
    comment = as_comment(extra)
    text = f"<a/>{comment}<!-- other -->{comment}<b/>".encode()
    chunks = [text[start : start + size] for start in range(0, len(text), size)]
    assert comment.count("--") == 2 and list(extras_in("file", iter(chunks))) == [extra, extra]
