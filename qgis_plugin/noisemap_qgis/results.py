"""Results as a group of styled layers in the user's project."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsLayerTree, QgsLayerTreeGroup, QgsProject, QgsProviderRegistry, QgsRasterLayer, QgsVectorLayer

from . import installation
from .export import origin_of

# Marks a group as ours, and holds the files that it shows.
FILES = "noisemap/files"
WITHOUT_LAYOUTS = QgsProject.ReadFlag.FlagDontLoadLayouts


def table_names(file: Path) -> list[str]:
    sublayers = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(file))
    return [sublayer.name() for sublayer in sublayers if sublayer.name() != "layer_styles"]


def main_layer(file: Path) -> str:
    """The engine writes the answer first."""
    return "|layername=".join([str(file), *table_names(file)[:1]])


def add_results(project: Any, files: Sequence[Path]) -> Any:
    """The new group, or None if there is nothing to show. The engine's own QGIS project says how to arrange it."""
    group = QgsLayerTreeGroup(group_name(files))
    group.setCustomProperty(FILES, [str(file) for file in files])
    arranged = QgsProject()
    if any(file.suffix == ".qgz" and arranged.read(str(file), WITHOUT_LAYOUTS) for file in files):
        _copy_tree(arranged.layerTreeRoot(), group, arranged, project)
    else:
        for layer in _layers(files):
            group.addLayer(project.addMapLayer(layer, False)).setExpanded(False)
    if not group.findLayers():
        return None
    # The panel leaves a new group folded, unless it sees it being unfolded.
    group.setExpanded(False)
    project.layerTreeRoot().insertChildNode(0, group)
    group.setExpanded(True)
    return group


def group_name(files: Sequence[Path]) -> str:
    is_one_file = len({file.name.split(".")[0] for file in files}) == 1
    return files[0].name.split(".")[0] if is_one_file else files[0].parent.name


def _copy_tree(source: Any, target: Any, arranged: Any, project: Any) -> None:
    for node in source.children():
        if QgsLayerTree.isGroup(node):
            copy = target.addGroup(node.name())
            _copy_tree(node, copy, arranged, project)
        elif node.layer() is not None and node.layer().isValid():
            # A clone has a new id, so that two results can be in one project.
            copy = target.addLayer(project.addMapLayer(node.layer().clone(), False))
        else:
            continue
        copy.setItemVisibilityChecked(node.itemVisibilityChecked())
        copy.setExpanded(node.isExpanded())


def _layers(files: Sequence[Path]) -> Iterator[Any]:
    """Points above lines above polygons, in the styles that the files hold."""
    titles = {name: layer["title"] for name, layer in installation.description()["layers"].items()}
    vectors = [
        QgsVectorLayer(f"{file}|layername={name}", titles.get(name, name))
        for file in files
        if file.suffix.lower() == ".gpkg"
        for name in table_names(file)
    ]
    tables = [QgsVectorLayer(str(file), file.stem) for file in files if file.suffix.lower() == ".csv" and not vectors]
    rasters = [QgsRasterLayer(str(file), file.stem) for file in files if file.suffix == ".tif"]
    vectors.sort(key=lambda layer: (int(layer.geometryType()), layer.source().endswith(("=ground", "=boundary"))))
    return (layer for layer in (*vectors, *tables, *rasters) if layer.isValid())


def remove_results(project: Any, outputs: Sequence[Path]) -> list[list[Path]]:
    """Close the earlier results at `outputs`, which could not be replaced while open. Returns each group's files."""
    places, removed = {path.resolve() for path in outputs}, []
    for group in list(_our_groups(project.layerTreeRoot())):
        files = [Path(file) for file in group.customProperty(FILES)]
        if not any({file.resolve(), file.resolve().parent} & places for file in files):
            continue
        # A layer that the user has dragged into the group is not ours to remove.
        for layer in [node.layer() for node in group.findLayers() if node.layer() is not None]:
            origin = origin_of(layer)
            if origin and origin.file.resolve() in map(Path.resolve, files) and not layer.isEditable():
                project.removeMapLayer(layer.id())
        if not group.findLayers():
            group.parent().removeChildNode(group)
        removed.append(files)
    return removed


def result_layers(project: Any) -> list[Any]:
    """Those that were computed, as against the example's input."""
    groups = [group for group in _our_groups(project.layerTreeRoot()) if _has_record(group.customProperty(FILES))]
    return [node.layer() for group in groups for node in group.findLayers() if node.layer() is not None]


def _has_record(files: Sequence[str]) -> bool:
    return any(file.endswith("run.json") for file in files)


def _our_groups(parent: Any) -> Iterator[Any]:
    for group in parent.findGroups():
        if group.customProperty(FILES):
            yield group
        else:
            yield from _our_groups(group)
