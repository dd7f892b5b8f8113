"""The checks that the register (CVGG) makes on a delivery, as far as one file can decide them."""

from noisemap.register.rules.check import check_file

__all__ = ["check_file"]
