"""PROJ's answers for operations.test.ts: a JSON request on stdin, a JSON answer on stdout."""
import json
import math
import sys

import pyproj
from pyproj.crs import CoordinateOperation


def transform(request):
    """Points through a pipeline, or by PROJ's own choice between two systems, in GIS order."""
    pyproj.datadir.append_data_dir(request["grids"])
    if request.get("pipeline"):
        transformer = pyproj.Transformer.from_pipeline(request["pipeline"])
        direction = request.get("direction", "FORWARD")
        return [transformer.transform(*point, direction=direction, errcheck=True) for point in request["points"]]
    transformer = pyproj.Transformer.from_crs(request["from"], request["to"], always_xy=True, allow_ballpark=False)
    return [transformer.transform(*point, errcheck=True) for point in request["points"]]


def sample(code):
    """The middle of an operation's area, in its source and in its target system; None if this PROJ cannot run it."""
    try:
        operation = CoordinateOperation.from_authority("EPSG", code)
        transformer = pyproj.Transformer.from_pipeline(f"urn:ogc:def:coordinateOperation:EPSG::{code}")
    except pyproj.exceptions.ProjError:
        return None
    description = operation.to_json_dict()
    source, target = (pyproj.CRS.from_json_dict(description[end]) for end in ("source_crs", "target_crs"))
    west, south, east, north = operation.area_of_use.bounds
    longitude, latitude = (west + (east - west) % 360 / 2 + 180) % 360 - 180, (south + north) / 2
    if source.is_geocentric:
        point = pyproj.Transformer.from_crs(4979, 4978).transform(latitude, longitude, 100)
    else:
        meridian, unit = source.prime_meridian, source.axis_info[0].unit_conversion_factor
        own = math.radians(longitude) - meridian.longitude * meridian.unit_conversion_factor
        point = (math.radians(latitude) / unit, own / unit, 100)
    result = transformer.transform(*point, 2020.5)[:3]
    if not all(map(math.isfinite, result)):
        return None
    ordered = lambda crs, p: p if crs.is_geocentric else (p[1], p[0], p[2])
    return {
        "code": code,
        "from": ":".join(source.to_authority()),
        "to": ":".join(target.to_authority()),
        "point": ordered(source, point),
        "expected": ordered(target, result),
    }


request = json.load(sys.stdin)
json.dump([*filter(None, map(sample, request["codes"]))] if "codes" in request else transform(request), sys.stdout)
