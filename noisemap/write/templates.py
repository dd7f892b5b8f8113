"""The templates of this package, in which every value is escaped."""

import re
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2

from noisemap.model.language import tr, tr_count

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def resource(name: str) -> str:
    return files("noisemap.write").joinpath(name).read_text(encoding="utf-8")


def rendered(name: str, /, **values: Any) -> str:
    return _NOT_IN_XML.sub("\ufffd", _environment().get_template(name).render(**values))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(resource),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"tr": tr, "tr_count": tr_count}
    return environment
