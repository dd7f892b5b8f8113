"""What users ask for: attention areas, maps, levels and their explanation."""
