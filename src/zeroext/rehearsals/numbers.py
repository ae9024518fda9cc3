"""Turning many floats into exact decimals, and many decimals into floats."""

import numpy as np

from zeroext.formats.labelling.scanning import scanned
from zeroext.kernels.decimals import decimal_parts, widened


def decimals() -> None:
    for kind in (np.float32, np.float64):
        decimal_parts(np.full((2, 2), 0.1, kind))
    widened(np.full((2, 2), 0.1, np.float32))
    scanned(b"0.5")
