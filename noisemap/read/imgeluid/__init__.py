"""IMGeluid 3.x, the exchange format of the national register (CVGG)."""
