"""What the report of each command says. `write/report.py` lays it out."""
