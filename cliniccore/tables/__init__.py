"""One reader and one writer for CSV and Excel, taking files as people save them."""

from cliniccore.tables.reader import Source, read_table
from cliniccore.tables.table import ReadOptions, Table
from cliniccore.tables.writer import write_table

__all__ = ["ReadOptions", "Source", "Table", "read_table", "write_table"]
