"""Rasters in TIFF, GeoTIFF and PNG."""

import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...errors import InputError
from ..options import Options
from .datasets import Opened, bands_of, contents, opened, raster_of
from .rare_tiffs import as_plain_tiff, silenced
from .raster import Raster, chosen_band, decoding, require_room
from .tiff_directories import outline_of

# GDAL finds each page by walking through all before it.
_MOST_PAGES = 64


def tiff_raster(path: Path, stream: BinaryIO, options: Options) -> Raster:
    with decoding(path, "TIFF"):
        data = contents(path, stream, "GTiff")
        outline = outline_of(data)
        require_room(path, outline.shape, 1)
        if outline.lacks_blocks:
            raise InputError(f"{path}: lists too few strips or tiles for its size; is it damaged?")
        raster = None if outline.is_volume else _as_it_is(path, data, options)
        if raster is None:
            with silenced("tifffile"):
                data = as_plain_tiff(path, data)
            with opened(path, data, "GTiff", "raster.tif") as file:
                raster = raster_of(file, options)
    doubt = "a mask or pages may be lost at its end; is it truncated?"
    return raster._replace(doubts=(*raster.doubts, doubt)) if outline.is_cut_short else raster


def _as_it_is(path: Path, data: bytes, options: Options) -> Raster | None:
    """None if rasterio cannot. If the file is damaged and not just rare, tifffile will say so."""
    with suppress(OSError, UnicodeError), opened(path, data, "GTiff", "raster.tif") as file:
        if pages := _pages(file):
            return raster_of(file, options, bands_of(path, pages))
    return None


def _pages(file: Opened) -> list[Any]:
    """The pages that are like the first. There are none if GDAL would not give them as stored."""
    first, listed = file.dataset, file.dataset.tags(ns="SUBDATASETS")
    is_recoloured = "SOURCE_COLOR_SPACE" in first.tags(ns="IMAGE_STRUCTURE")
    names = [name for key, name in listed.items() if key.endswith("_NAME")]
    if is_recoloured or len(names) > _MOST_PAGES:
        return []
    pages = [first, *(file.folder.open(name, "GTiff") for name in names[1:])]
    pages = [page for page in pages if (page.shape, page.dtypes) == (first.shape, first.dtypes)]
    return pages if _described_bands(first) in (None, len(pages) * first.count) else []


def _described_bands(dataset: Any) -> int | None:
    """tifffile and ImageJ describe their stacks, whose slices need not be pages."""
    description = dataset.get_tag_item("TIFFTAG_IMAGEDESCRIPTION") or ""
    if found := re.match(r'\{[^{}]{0,200}?"shape": \[([\d, ]{1,200})\]', description):
        size = math.prod(map(int, re.findall(r"\d+", found[1])))
        bands, rest = divmod(size, math.prod(dataset.shape))
        return None if rest else bands
    if found := re.match(r"ImageJ=.*\nimages=(\d{1,9})", description):
        return int(found[1]) * dataset.count
    return None


def png_raster(path: Path, stream: BinaryIO, options: Options) -> Raster:
    with decoding(path, "PNG"), opened(path, contents(path, stream, "PNG"), "PNG", "a.png") as file:
        dataset = file.dataset
        if dataset.colorinterp[0].name == "palette":
            return _in_colours(file, options)
        raster = raster_of(file, options)
        bits = int(dataset.tags(1, ns="IMAGE_STRUCTURE").get("NBITS", 8))
        if bits in (2, 4) and (raster.scale, raster.offset) == (1, 0):
            # White is 255 in so few greys too, as an image viewer shows them.
            return raster._replace(cells=raster.cells * (255 // (2**bits - 1)))
        return raster


def _in_colours(file: Opened, options: Options) -> Raster:
    raster = raster_of(file, Options(cell_size=options.cell_size, crs=options.crs))
    entries = file.dataset.colormap(1)
    palette = np.array([entries.get(k, (0, 0, 0, 255)) for k in range(256)], np.uint8).T
    missing = raster.missing | (palette[3, raster.cells] == 0)
    colours = np.where(missing, 0, palette[:3, raster.cells])
    cells = chosen_band(file.folder.path, colours, options.layer)
    return raster._replace(cells=cells, missing=missing)
