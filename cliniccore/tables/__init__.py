"""One reader and one writer for CSV and workbooks, taking files as people save them."""

from cliniccore.tables.formats import Source
from cliniccore.tables.options import ReadOptions
from cliniccore.tables.reader import read_table
from cliniccore.tables.table import Table
from cliniccore.tables.writer import write_table

__all__ = ["ReadOptions", "Source", "Table", "read_table", "write_table"]
