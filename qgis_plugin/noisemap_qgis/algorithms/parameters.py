"""The engine's description of a parameter as one of Processing's."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..client.engine import Json
from ..client.language import tr

SOURCE_TYPES = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": QgsProcessing.SourceType.TypeVectorLine,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
}
# What Processing's users expect these to be called.
USUAL_NAMES = {"inputs": "INPUT", "out": "OUTPUT"}
MORE, HEIGHT = "_MORE", "_HEIGHT"
USUAL_HEIGHT = 4.0


def name_of(parameter: Json) -> str:
    return USUAL_NAMES.get(parameter["name"], parameter["name"].upper())


def definitions(parameter: Json) -> list[Any]:
    """A setting starts empty, so that a project's own value or the engine's default applies."""
    name, title = name_of(parameter), parameter["title"]
    made = [_definition(parameter, name, title, not parameter["required"])]
    if parameter["type"] == "point":
        made.append(_number({"type": "number", "low": 0}, name + HEIGHT, tr("Height above the ground (m)"), False))
        made[1].setDefaultValue(USUAL_HEIGHT)
    made[0].setHelp(parameter["help"])
    made = made if parameter["usual"] else [advanced(definition) for definition in made]
    if parameter["type"] == "file" and parameter["multiple"]:
        more = (name + MORE, tr("{title}: more files", title=title), QgsProcessing.SourceType.TypeFile)
        made.append(advanced(QgsProcessingParameterMultipleLayers(*more, optional=True)))
    return made


def advanced(definition: Any) -> Any:
    definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return definition


def _definition(parameter: Json, name: str, title: str, optional: bool) -> Any:
    kind = parameter["type"]
    if kind == "layer":
        types = [SOURCE_TYPES[shape] for shape in parameter["geometry"]] or [QgsProcessing.SourceType.TypeVector]
        return QgsProcessingParameterFeatureSource(name, title, types, optional=optional)
    if kind == "raster":
        return QgsProcessingParameterRasterLayer(name, title, optional=optional)
    if kind in ("file", "folder"):
        behavior = getattr(QgsProcessingParameterFile.Behavior, kind.capitalize())
        return QgsProcessingParameterFile(name, title, behavior, optional=optional)
    if kind == "output-folder":
        return QgsProcessingParameterFolderDestination(name, title)
    if kind == "output-file":
        kinds = ";;".join(f"{suffix[1:].upper()} (*{suffix})" for suffix in parameter["suffixes"])
        return QgsProcessingParameterFileDestination(name, title, kinds, optional=optional)
    if kind == "point":
        return QgsProcessingParameterPoint(name, title, optional=optional)
    if kind in ("number", "whole"):
        return _number(parameter, name, title, optional)
    if kind == "flag" and parameter["default"] is not None:
        return QgsProcessingParameterBoolean(name, title, parameter["default"])
    if kind in ("choice", "flag"):
        return _choice(parameter, name, title, optional)
    return QgsProcessingParameterString(name, title, optional=optional)


def _number(parameter: Json, name: str, title: str, optional: bool) -> Any:
    types = QgsProcessingParameterNumber.Type
    kind = types.Integer if parameter["type"] == "whole" else types.Double
    definition = QgsProcessingParameterNumber(name, title, kind, optional=optional)
    if "low" in parameter:
        definition.setMinimum(parameter["low"])
    if "high" in parameter:
        definition.setMaximum(parameter["high"])
    return definition


def _choice(parameter: Json, name: str, title: str, optional: bool) -> Any:
    """By the command's own words, which stay the same in another language and when a choice is added."""
    words = ["true", "false"] if parameter["type"] == "flag" else list(parameter["choices"])
    if parameter["multiple"]:
        return QgsProcessingParameterEnum(name, title, words, True, optional=optional, usesStaticStrings=True)
    # In QGIS 3.22 an optional list of static strings cannot be left empty.
    definition = QgsProcessingParameterString(name, title, optional=optional)
    definition.setMetadata({"widget_wrapper": {"value_hints": words}})
    return definition
