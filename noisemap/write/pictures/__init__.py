"""Maps, charts and drawings, for the report and as files of their own."""
