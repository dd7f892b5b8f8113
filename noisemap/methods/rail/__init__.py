"""Rail noise by bijlage IVf."""
