"""Reads an archive with GDAL and compares it with its source: pmtiles.py SOURCE ARCHIVE KEY. Lengths are in tile units."""
import json, math, sys
import numpy, shapely
from osgeo import gdal

gdal.UseExceptions()
source, archive, key = sys.argv[1:]


def pieces(dataset):
    found = {}
    for feature in dataset.GetLayer():
        found.setdefault(feature[key], []).append(shapely.from_wkb(bytes(feature.GetGeometryRef().ExportToWkb())))
    return found


def at_zoom(zoom, clip):
    return pieces(gdal.OpenEx(archive, open_options=[f"ZOOM_LEVEL={zoom}", f"CLIP={clip}"]))


def distances(a, b):
    edges = shapely.STRtree(shapely.get_parts(b))
    return edges.query_nearest(shapely.points(shapely.get_coordinates(a)), return_distance=True)[1] / unit


before = pieces(gdal.VectorTranslate("", source, format="MEM", dstSRS="EPSG:3857"))
with open(archive, "rb") as file:
    lowest, highest = file.read(102)[100:]
unit = 2 * math.pi * 6378137 / 4096 / 2**highest
zooms = [at_zoom(zoom, "NO") for zoom in range(lowest, highest + 1)]
after = zooms[-1]
dataset = gdal.OpenEx(archive)
print(json.dumps({
    "features": [len(one) for one in zooms],
    "invalid": sum(not piece.is_valid for one in zooms for parts in one.values() for piece in parts),
    "outwards": max(distances(after[name], before[name]).max() for name in before),
    "shareMissed": numpy.concatenate([distances(before[name], after[name]) > 1 for name in before]).mean(),
    "fields": {field.name: field.GetTypeName() for field in dataset.GetLayer().schema},
}))
