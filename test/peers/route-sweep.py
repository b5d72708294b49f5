"""PROJ's own choice for route-sweep.test.ts: a JSON request on stdin, a line of JSON for each system and target."""
import json
import math
import random
import sys

import pyproj
from pyproj.enums import PJType

# Shares of the width and height of the area of use.
PLACES = [(0.5, 0.5), (0.3, 0.35), (0.7, 0.65)]
EUROPE = pyproj.CRS.from_epsg(4258).area_of_use


def places(area):
    width = area.east - area.west + (360 if area.east < area.west else 0)
    return [((area.west + width * x + 180) % 360 - 180, area.south + (area.north - area.south) * y) for x, y in PLACES]


def holds(area, longitude, latitude):
    width = area.east - area.west + (360 if area.east < area.west else 0)
    return (longitude - area.west) % 360 <= width and area.south <= latitude <= area.north


def own_coordinates(crs, longitude, latitude):
    """A place in the system's own coordinates, in GIS order; not finite where PROJ cannot project it."""
    base = crs.geodetic_crs
    meridian, unit = base.prime_meridian, base.axis_info[0].unit_conversion_factor
    east = math.remainder(math.radians(longitude) - meridian.longitude * meridian.unit_conversion_factor, math.tau)
    point = (east / unit, math.radians(latitude) / unit)
    return point if crs.is_geographic else pyproj.Transformer.from_crs(base, crs, always_xy=True).transform(*point)


def answer(transformer, point, place):
    result = transformer.transform(*point) if transformer else (math.inf,)
    if not math.isfinite(result[0]):
        return {"point": point}
    try:
        used = transformer.get_last_used_operation()
    except pyproj.exceptions.ProjError:
        used = transformer
    return {
        "point": point,
        "result": result,
        "name": used.description,
        "accuracy": used.accuracy if used.accuracy >= 0 else None,
        "inArea": used.area_of_use is None or holds(used.area_of_use, *place),
    }


def sweep(info):
    crs, spots = pyproj.CRS.from_epsg(info.code), places(info.area_of_use)
    try:
        points = [(own_coordinates(crs, *place), place) for place in spots]
    except pyproj.exceptions.ProjError:
        points = []
    points = [(point, place) for point, place in points if math.isfinite(point[0])]
    is_european = all(holds(EUROPE, *place) for place in spots)
    for target in ["EPSG:4326", "EPSG:4258"][: 2 if is_european else 1]:
        try:
            transformer = pyproj.Transformer.from_crs(crs, target, always_xy=True, allow_ballpark=False)
        except pyproj.exceptions.ProjError:
            transformer = None
        answers = [answer(transformer, *pair) for pair in points]
        print(json.dumps({"from": f"EPSG:{info.code}", "to": target, "answers": answers}), flush=True)


request = json.load(sys.stdin)
for folder in request["grids"]:
    pyproj.datadir.append_data_dir(folder)
systems = pyproj.database.query_crs_info("EPSG", [PJType.GEOGRAPHIC_2D_CRS, PJType.PROJECTED_CRS])
count = request.get("count")
for system in random.Random(request["seed"]).sample(systems, count) if count else systems:
    sweep(system)
