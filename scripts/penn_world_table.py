"""Read the Penn World Table 9.1 from Debian's package r-cran-pwt9, without R.

The data are by Feenstra, Inklaar and Timmer (2015), under CC BY 4.0.
"""

import io
import lzma
import subprocess
import tarfile
from pathlib import Path

import pandas as pd
import rdata

_DATABASE = "./usr/lib/R/site-library/pwt9/data/Rdata"
# Each object in R's lazy-load database starts with its length and a letter for its compression.
_HEADER_BYTES = 5


def read_penn_world_table(package: Path) -> pd.DataFrame:
    """All columns for all countries, indexed by ISO3 code and year, from the .deb file."""
    unpacked = subprocess.run(
        ["dpkg-deb", "--fsys-tarfile", package], stdout=subprocess.PIPE, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(unpacked.stdout)) as files:
        index, objects = (files.extractfile(f"{_DATABASE}.{end}").read() for end in ("rdx", "rdb"))
    start, length = rdata.read_rds(io.BytesIO(index))["variables"]["pwt9.1"]
    serialised = lzma.decompress(
        objects[start + _HEADER_BYTES : start + length],
        lzma.FORMAT_RAW,
        filters=[{"id": lzma.FILTER_LZMA2}],
    )
    table = rdata.read_rds(io.BytesIO(serialised)).rename(columns=str)
    return table.astype({"isocode": str, "year": int}).set_index(["isocode", "year"])
