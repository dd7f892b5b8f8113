"""Noise attention areas and noise maps by the Dutch Omgevingsregeling."""
