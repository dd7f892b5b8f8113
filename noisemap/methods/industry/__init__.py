"""Industry and wind turbines by method II.8 of bijlage IVh."""
