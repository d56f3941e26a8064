"""A result table, which other libraries take as it is."""

import html
from collections import namedtuple
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from transience import _native

_SHOWN = 8


class Table:
    """One of a study's tables, held in memory as Parquet. It never changes.

    ``polars.DataFrame(table)``, ``pandas.DataFrame(table)``, ``pyarrow.table(table)`` and DuckDB's SQL all take it.
    pandas's constructor reads a row at a time, so `to_pandas` is much the quicker. ``table["error"]`` is one column,
    as a NumPy array with NaN for a null, and iterating gives the rows as named tuples.

    Attributes
    ----------
    name
        Such as "poisson.errors".
    columns
        Their names.
    """

    name: str
    columns: list[str]

    def __init__(self, name: str, parts: list[bytes]) -> None:
        self.name = name
        self._parts = parts
        self.columns, self._rows = _native.table_outline(parts)

    def __len__(self) -> int:
        return self._rows

    def __getitem__(self, column: str) -> NDArray[Any]:
        if not isinstance(column, str) or column not in self.columns:
            raise ValueError(f"{self.name} has no column {column!r}; choose from {', '.join(self.columns)}")
        return self._column(column, self._rows)

    def __contains__(self, column: object) -> bool:
        return column in self.columns

    def __iter__(self) -> Iterator[Any]:
        row = cast(Any, namedtuple)("row", self.columns)
        return map(row._make, zip(*(self[column].tolist() for column in self.columns), strict=True))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Arrow's PyCapsule interface. A table has only its own schema to offer."""
        return _native.table_stream(self._parts)

    def to_pandas(self) -> Any:
        """The table as a ``pandas.DataFrame``. It does not need pyarrow."""
        import pandas

        return pandas.DataFrame({column: self[column] for column in self.columns}, copy=False)

    def __repr__(self) -> str:
        lines = self._head()
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        aligned = ("  ".join(map(str.rjust, line, widths)) for line in lines)
        return "\n".join([self._title(), *aligned])

    def _repr_html_(self) -> str:
        head, *rows = ([html.escape(cell) for cell in line] for line in self._head())
        body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
        return (
            f"<p>{html.escape(self._title())}</p>"
            f"<table><thead><tr><th>{'</th><th>'.join(head)}</th></tr></thead><tbody>{body}</tbody></table>"
        )

    def _title(self) -> str:
        shown = f", of which the first {_SHOWN} are" if self._rows > _SHOWN else ""
        return f"{self.name}: {self._rows:,} row{'' if self._rows == 1 else 's'}{shown}"

    def _head(self) -> list[list[str]]:
        """The names, and then the first rows."""
        rows = zip(*(self._column(column, _SHOWN).tolist() for column in self.columns), strict=True)
        return [
            self.columns,
            *([f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows),
        ]

    def _column(self, column: str, most: int) -> NDArray[Any]:
        dtype, cells = _native.table_column(self._parts, self.columns.index(column), most)
        return np.array(cells, dtype) if isinstance(cells, list) else np.frombuffer(cells, dtype)
