"""GIS files, IMGeluid and project files, read into a model."""
