"""For methods.test.ts: seeded random points through PROJ's operations, both ways, in GIS order. JSON in and out."""
import json
import math
import random
import sys

import pyproj


def swaps(crs):
    return not crs.is_geocentric and [axis.direction for axis in crs.axis_info[:2]] == ["north", "east"]


def ordered(crs, point):
    return [point[1], point[0], *point[2:]] if swaps(crs) else list(point)


def run(case):
    if "code" in case:
        urn = "urn:ogc:def:coordinateOperation:" + case["code"].replace(":", "::")
        description = pyproj.crs.CoordinateOperation.from_user_input(urn).to_json_dict()
        source, target = (pyproj.CRS.from_json_dict(description[end]) for end in ("source_crs", "target_crs"))
        transformer = pyproj.Transformer.from_pipeline(urn)
    else:
        source, target = pyproj.CRS(case["from"]), pyproj.CRS(case["to"])
        pipeline = case.get("pipeline")
        transformer = pyproj.Transformer.from_pipeline(pipeline) if pipeline else pyproj.Transformer.from_crs(source, target, only_best=True)
    west, south, east, north = case.get("box") or transformer.area_of_use.bounds
    flat = source.to_2d() if source.is_compound else source
    place = pyproj.Transformer.from_crs("EPSG:4979" if source.is_geocentric else flat.geodetic_crs.to_2d(), "EPSG:4978" if source.is_geocentric else flat, always_xy=True)
    has_z = len(source.axis_info) == 3
    rows = []
    for _ in range(case.get("count", 200)):
        point = place.transform(random.uniform(west, east), random.uniform(south, north), random.uniform(0, 2000) if has_z else 0)
        epoch = random.uniform(1990, 2035)
        there = transformer.transform(*ordered(source, point), epoch)[:3]
        if not all(map(math.isfinite, there)):
            continue
        back = transformer.transform(*there, epoch, direction="INVERSE")[:3]
        rows.append({"epoch": epoch, "point": list(point), "there": ordered(target, there), "back": ordered(source, back)})
    name = lambda crs: ":".join(crs.to_authority() or ())
    return {"from": case.get("from") or name(source), "to": case.get("to") or name(target), "hasZ": has_z, "rows": rows}


request = json.load(sys.stdin)
random.seed(request["seed"])
for folder in request["grids"]:
    pyproj.datadir.append_data_dir(folder)
json.dump([run(case) for case in request["cases"]], sys.stdout)
