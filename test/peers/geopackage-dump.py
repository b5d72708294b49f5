"""Prints, for each GeoPackage named, all but its geometries, CRSs and spatial indexes, and the faults that it has."""
import json
import sqlite3
import sys

from osgeo import ogr
from osgeo_utils.samples import validate_gpkg

ogr.UseExceptions()
PLACE = ["srs_id", "min_x", "min_y", "max_x", "max_y"]


def index_faults(database, path):
    for layer in (source := ogr.Open(path)):
        index = f"rtree_{layer.GetName()}_{layer.GetGeometryColumn()}"
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [index]).fetchone():
            continue
        yield from (row[0] for row in database.execute("SELECT rtreecheck(?)", [index]) if row[0] != "ok")
        boxes = {row[0]: row[1:] for row in database.execute(f'SELECT * FROM "{index}"')}
        for feature in layer:
            geometry = feature.GetGeometryRef()
            if geometry is None or geometry.IsEmpty():
                continue
            box = boxes.pop(feature.GetFID(), None)
            if box is None or any(abs(a - b) > 1e-6 * abs(b) + 1e-9 for a, b in zip(box, geometry.GetEnvelope())):
                yield f"{index} misses {feature.GetFID()}"
        yield from (f"{index} has {key}" for key in boxes)


def faults_of(path):
    checker = validate_gpkg.GPKGChecker(path, abort_at_first_error=False, extra_checks=True)
    try:
        checker.check()
    except sqlite3.OperationalError as error:
        # Late in its checks, the validator stumbles over the column names of some old files.
        checker.errors.append(error)
    return [str(fault) for fault in checker.errors]


def dump(path):
    database = sqlite3.connect(f"file:{path}?immutable=1", uri=True)
    schema = sorted(database.execute("SELECT type, name, tbl_name, coalesce(sql, '') FROM sqlite_master"))
    skipped = {table: [column] for table, column in database.execute("SELECT table_name, column_name FROM gpkg_geometry_columns")}
    skipped.update(gpkg_contents=PLACE, gpkg_geometry_columns=PLACE)
    rows = {}
    for kind, name, _, _ in schema:
        if kind == "table" and not name.startswith("rtree_") and name != "gpkg_spatial_ref_sys":
            cursor = database.execute(f'SELECT * FROM "{name}"')
            kept = [i for i, column in enumerate(cursor.description) if column[0] not in skipped.get(name, [])]
            rows[name] = [repr([row[i] for i in kept]) for row in cursor]
    damage = [row[0] for row in database.execute("PRAGMA integrity_check") if row[0] != "ok"]
    return {"schema": schema, "rows": rows, "faults": faults_of(path), "damage": damage + list(index_faults(database, path))}


print(json.dumps([dump(path) for path in sys.argv[1:]]))
