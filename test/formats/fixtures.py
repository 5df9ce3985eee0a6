"""Writes the Parquet fixtures with pyarrow, a writer that shares no code with the reader under test."""

from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

rows = range(50)
flat = pa.table(
    {
        "time": pa.array([datetime(2024, 1, 1) + timedelta(hours=row) for row in rows], pa.timestamp("ns")),
        "count": pa.array([row * row for row in rows], pa.int64()),
        "load": [None if row % 7 == 0 else row / 4 for row in rows],
        "price": pa.array([Decimal(row) / 100 for row in rows], pa.decimal128(9, 2)),
        "town": [["Zürich", "Malmö"][row % 2] for row in rows],
    }
)
codecs = {"time": "snappy", "count": "gzip", "load": "zstd", "price": "lz4", "town": "brotli"}
pq.write_table(flat, Path(__file__).with_name("flat.parquet"), row_group_size=30, compression=codecs, store_schema=False)

nested = pa.table({"request": [{"size": row, "ok": row != 1} for row in range(3)], "id": [2**60 + row for row in range(3)]})
pq.write_table(nested, Path(__file__).with_name("nested.parquet"), store_schema=False)
