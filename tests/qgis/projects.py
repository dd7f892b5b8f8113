"""Open a written project in real QGIS, with all its layers together: on the canvas and in its print layout."""

from qgis.core import QgsLayerTreeGroup, QgsLayoutExporter, QgsLayoutItemMap, QgsProject


def project_faults(file, stem, render):
    """`render(layers, path, extent)` draws them and says whether anything came out."""
    project = QgsProject.instance()
    if not project.read(str(file)):
        yield f"does not open: {project.error()}"
        return
    for layer in project.mapLayers().values():
        if not layer.isValid() or (layer.isSpatial() and not layer.crs().isValid()):
            yield f"{layer.name()} does not open with a CRS"
    if not project.crs().isValid():
        yield "has no CRS"
    root = project.layerTreeRoot()
    if not all(isinstance(node, QgsLayerTreeGroup) for node in root.children()):
        yield "has a layer outside the groups"
    shown = [layer for layer in root.layerOrder() if layer in root.checkedLayers()]
    if any("grid_points" in layer.source() for layer in shown):
        yield "shows its grid points"
    view = project.viewSettings().defaultViewExtent()
    answer = root.children()[0].checkedLayers()
    if not render(answer, f"{stem}.png", view) or not render(shown, f"{stem}.png", view):
        yield "does not show its answer"

    (layout,) = project.layoutManager().printLayouts()
    (frame,) = (item for item in layout.items() if isinstance(item, QgsLayoutItemMap))
    if not frame.extent().buffered(1).contains(view):
        yield "prints only a part of its answer"
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 120
    if QgsLayoutExporter(layout).exportToImage(f"{stem}-layout.png", settings) != QgsLayoutExporter.Success:
        yield "has a layout that does not print"
    project.clear()
