"""TIFFs that rasterio's GDAL cannot give as stored: JPEG 2000, JPEG XL, CMYK, volumes and such.

tifffile unpacks them into a plain TIFF with the same tags, which GDAL then reads like any other.
"""

import io
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...runtime.extras import import_extra
from .raster import require_room

_ALPHA_SAMPLES = (1, 2)
# Those of GeoTIFF, then GDAL's metadata and no-data value.
_KEPT_TAGS = (33550, 33922, 34264, 34735, 34736, 34737, 42112, 42113)
_MASK_PAGE = 4


def as_plain_tiff(path: Path, data: bytes) -> bytes:
    """The first series of pages, as the bands of one page, and its mask."""
    tifffile, plain = import_extra("tifffile", "images"), io.BytesIO()
    with tifffile.TiffFile(io.BytesIO(data)) as tiff:
        series, page = tiff.series[0], tiff.series[0].keyframe
        shape = page.imagelength, page.imagewidth
        bands = math.prod(series.shape) // max(math.prod(shape), 1)
        require_room(path, shape, 3 * bands * series.dtype.itemsize)
        require_room(path, (page.tilelength, page.tilewidth), series.dtype.itemsize)
        masks = [
            other.keyframe
            for other in tiff.series
            if other.keyframe.subfiletype == _MASK_PAGE and other.shape == shape
        ]
        for part in *series.pages, *masks:
            if max(map(sum, zip(part.dataoffsets, part.databytecounts, strict=True))) > len(data):
                raise InputError(f"{path}: the cells do not fit in the file; is it truncated?")
        if page.compression != 1:
            import_extra("imagecodecs", "images")
        cells = series.asarray()
        if series.axes.endswith("S"):
            cells = np.moveaxis(cells, -1, 0)
        has_alpha = bands in (2, 4) and any(s in _ALPHA_SAMPLES for s in page.extrasamples)
        tags = [
            (tag.code, tag.dtype, tag.count, value.encode() if isinstance(value, str) else value)
            for tag in page.tags
            if tag.code in _KEPT_TAGS and (value := tag.value) is not None
        ]
        with tifffile.TiffWriter(plain, bigtiff=True) as writer:
            writer.write(
                cells.reshape((bands, *shape) if bands > 1 else shape).view(
                    np.uint8 if cells.dtype == bool else cells.dtype
                ),
                photometric="minisblack",
                planarconfig="separate" if bands > 1 else None,
                extrasamples=[0] * (bands - 2) + [2] if has_alpha else None,
                extratags=tags,
                metadata=None,
            )
            for mask in masks[:1]:
                valid = mask.asarray() != 0
                writer.write(valid, photometric="mask", subfiletype=_MASK_PAGE, metadata=None)
    return plain.getvalue()


@contextmanager
def silenced(library: str) -> Iterator[None]:
    """tifffile logs what is either harmless or raised afterwards. Configured logs still get it."""
    logger, handler = logging.getLogger(library), logging.NullHandler()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
