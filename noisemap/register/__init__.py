"""IMGeluid 3.1 and the national register (CVGG): one mapping to our layers, reading, writing and the rules."""
