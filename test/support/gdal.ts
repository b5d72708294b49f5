import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { askPython, python } from "./python.js";

// Coordinates are taken vertex by vertex, since GDAL's own GeoJSON export rounds them and drops M.
const READ = `
import json, sys
from osgeo import gdal, ogr
gdal.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
NAMES = [None, "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"]

def members(g):
    return [g.GetGeometryRef(i) for i in range(g.GetGeometryCount())]

def coordinates(g, measures):
    if g.IsEmpty():
        return []
    if g.GetGeometryCount():
        return [coordinates(member, measures) for member in members(g)]
    if g.IsMeasured():
        measures += [g.GetM(i) for i in range(g.GetPointCount())]
    points = [g.GetPoint(i)[: 3 if g.Is3D() else 2] for i in range(g.GetPointCount())]
    return points[0] if points and g.GetGeometryName() == "POINT" else points

def geometry(g, measures):
    if g is None:
        return None
    if ogr.GT_Flatten(g.GetGeometryType()) > 7:
        g = ogr.ForceToMultiPolygon(g.Clone())
    name = NAMES[ogr.GT_Flatten(g.GetGeometryType())]
    if name == "GeometryCollection":
        return {"type": name, "geometries": [geometry(member, measures) for member in members(g)]}
    return {"type": name, "coordinates": coordinates(g, measures)}

def value(feature, index, field):
    if not feature.IsFieldSetAndNotNull(index):
        return None
    if field["type"] == "Date":
        return "%04d-%02d-%02d" % tuple(feature.GetFieldAsDateTime(index)[:3])
    if field["type"] == "Binary":
        return feature.GetFieldAsBinary(index).hex()
    found = feature.GetField(index)
    if isinstance(found, list):
        return [item if item == item else None for item in found]
    return str(found) if isinstance(found, int) and abs(found) >= 2**53 else found

def read(path, options):
    for key, setting in options.get("config", {}).items():
        gdal.SetConfigOption(key, setting)
    source = gdal.OpenEx(path, gdal.OF_VECTOR, open_options=options.get("open", []))
    layer = source.GetLayer(options.get("layer", 0))
    fields = [
        {"name": f.GetName(), "type": f.GetTypeName(), "subtype": ogr.GetFieldSubTypeName(f.GetSubType()),
         "width": f.GetWidth(), "decimals": f.GetPrecision()}
        for f in layer.schema
    ]
    features = []
    for feature in layer:
        measures = []
        shape = geometry(feature.GetGeometryRef(), measures)
        properties = {field["name"]: value(feature, index, field) for index, field in enumerate(fields)}
        features.append({"type": "Feature", "properties": properties, "geometry": shape})
        if measures:
            features[-1]["measures"] = [m if m > -1e38 else None for m in measures]
    srs = layer.GetSpatialRef()
    crs = None
    if srs:
        known = srs if srs.GetAuthorityCode(None) else next((m for m, score in srs.FindMatches() if score >= 70), None)
        code = known and "%s:%s" % (known.GetAuthorityName(None), known.GetAuthorityCode(None))
        crs = {"code": code, "wkt": srs.ExportToWkt(["FORMAT=WKT2"])}
    return {"name": layer.GetName(), "geometryType": ogr.GeometryTypeToName(layer.GetGeomType()), "crs": crs,
            "fields": fields, "features": features}

request = json.load(sys.stdin)
json.dump([read(path, request["options"]) for path in request["paths"]], sys.stdout)
`;

/** `gdalRead` for many files in one process, which saves GDAL's start for each. */
export function gdalReadAll(paths, options = {}) {
  return askPython(["-c", READ], { paths, options });
}

/**
 * A layer as GDAL reads it: `{ name, geometryType, crs: { code, wkt } | null, fields: [{ name, type, subtype, width,
 * decimals }], features }`. Features are GeoJSON, with `measures` where they have M; dates are ISO text, bytes are
 * hexadecimal and integers from 2^53 are text. Options: `layer`, `open` (["KEY=VALUE"]) and `config` ({ KEY: "VALUE" }).
 */
export function gdalRead(path, options = {}) {
  return gdalReadAll([path], options)[0];
}

export function ogr2ogr(output, input, ...flags) {
  execFileSync("ogr2ogr", [...flags, output, input], { stdio: "pipe" });
}

function counterClockwise(ring) {
  const [x0, y0] = ring[0] ?? [];
  const area = ring
    .slice(1)
    .reduce((sum, [x, y], i) => sum + (ring[i][0] - x0) * (y - y0) - (x - x0) * (ring[i][1] - y0), 0);
  return area < 0 ? ring.toReversed() : ring;
}

/** Formats differ in how they wind rings and in whether one part is a multi-geometry; neither is a difference here. */
function canonical(geometry) {
  if (!geometry) return null;
  if (geometry.type === "GeometryCollection") return geometry.geometries.map(canonical);
  if (geometry.coordinates.length === 0) return null;
  const kind = geometry.type.replace("Multi", "");
  const parts = kind === geometry.type ? [geometry.coordinates] : geometry.coordinates;
  return [kind, kind === "Polygon" ? parts.map((rings) => rings.map(counterClockwise)) : parts];
}

/** The greatest difference between two nests of numbers; Infinity if they differ in anything else. */
function deviation(a, b) {
  if (typeof a === "number" && typeof b === "number") return Math.abs(a - b);
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b ? 0 : Infinity;
  return a.length === b.length ? a.reduce((most, item, i) => Math.max(most, deviation(item, b[i])), 0) : Infinity;
}

/**
 * Asserts that two lists of GeoJSON features agree: each ordinate within `tolerance`, and the properties exactly, after
 * `value(value, name)` if that is given; `properties: false` leaves them out. Gives the greatest deviation.
 */
export function expectSameFeatures(
  actual,
  expected,
  { tolerance = 0, properties = true, value = (v, _name) => v } = {},
) {
  expect(actual.length, "number of features").toBe(expected.length);
  const attributes = (feature) =>
    Object.fromEntries(Object.entries(feature.properties ?? {}).map(([name, v]) => [name, value(v, name)]));
  let greatest = 0;
  expected.forEach((feature, i) => {
    const [found, wanted] = [canonical(actual[i].geometry), canonical(feature.geometry)];
    const distance = deviation(found, wanted);
    if (distance === Infinity) expect(found, `geometry of feature ${i + 1}`).toEqual(wanted);
    expect(distance, `coordinates of feature ${i + 1}`).toBeLessThanOrEqual(tolerance);
    if (properties) expect(attributes(actual[i]), `properties of feature ${i + 1}`).toEqual(attributes(feature));
    greatest = Math.max(greatest, distance);
  });
  return greatest;
}

/** Throws unless GDAL's checker finds the file true to the standard. */
export function validateGeoPackage(path) {
  return python(["-m", "osgeo_utils.samples.validate_gpkg", "--extra", path]);
}
