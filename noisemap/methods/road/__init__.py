"""Road levels by bijlage IVe."""
