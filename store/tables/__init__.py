"""Tables in and out: CSV, TSV, xlsx and Parquet."""

from .reading import Table, read_table
from .writing import write_table

__all__ = ["Table", "read_table", "write_table"]
