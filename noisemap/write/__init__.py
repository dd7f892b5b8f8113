"""GeoPackage, GeoTIFF, QGIS styles, pictures and the record of a run."""
