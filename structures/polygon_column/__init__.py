"""The semi-closed polygonal column: three folded sectors, bolted together through their lips."""

from .model import PolygonColumn

MODEL = PolygonColumn()
