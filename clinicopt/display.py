"""How a table's cell reads, on a page or in a terminal."""

import pandas as pd


def cell_text(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:.2g}" if 0 < abs(value) < 0.1 else f"{value:,.2f}"
    return str(value)
