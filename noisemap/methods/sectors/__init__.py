"""What bijlagen IVe and IVf share: rays in sectors of 2°, top edges, screening, ground and meteo."""
