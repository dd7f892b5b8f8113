"""Levels of roads and railways from the strong paths and a sample of the weak ones.

| Step | File |
|---|---|
| The plan geometry of a place, which the storeys of a facade share | `column` |
| The faces that may mirror, before they have beams | `faces` |
| The walls just beyond near faces | `probes` |
| What a beam or a path is likely to bring | `guesses` |
| Choosing beams, and then paths in those | `sample` |
| The estimate, its error, and whether to go on | `tally` |
"""
