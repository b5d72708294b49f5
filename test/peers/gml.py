"""Compares pairs of GML files with Python's own XML parser and PROJ, and their features with GDAL's."""
import gzip, json, re, sys
import xml.etree.ElementTree as ET
import pyproj
from osgeo import gdal, ogr

gdal.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
ADV = {"ETRS89_UTM32": 25832, "ETRS89_UTM33": 25833, "ETRS89_Lat-Lon": 4258, "DE_DHDN_3GK2": 31466, "DE_DHDN_3GK4": 31468}
NUMBERS = re.compile(rb"(<gml:(?:pos|posList|coordinates|lowerCorner|upperCorner)\b[^>]*>)([^<]*)")
NAMES = re.compile(rb'(srsName|<crs xlink:href)="[^"]*"')


def masked(data):
    return NAMES.sub(rb"\1", NUMBERS.sub(lambda m: m[1] + re.sub(rb"[-\d.]+", b"#", m[2]), data))


def system(name):
    """The EPSG code, and whether the northing comes first; None for a system that must stay."""
    if name.startswith("urn:adv:"):
        code = ADV.get(re.sub(r"(_RP\d+)?(\*.*)?$", "", name[12:]))
        return code and (code, code == 4258)
    code = int(re.search(r"\d+$", name)[0])
    return code, name.startswith("urn:") and pyproj.CRS(code).axis_info[0].direction == "north"


def lists(data):
    """Each list of positions: its name, its points as easting and northing, and the envelope's parent if it is in one."""
    root = ET.fromstring(data)
    standard = [e.find("{*}crs") for e in root.iterfind(".//{*}AA_Koordinatenreferenzsystemangaben") if e.findtext("{*}standard") == "true"]
    size = 3 if root.tag.endswith("CityModel") else 2
    found = []

    def walk(element, name):
        box = element.find("{*}boundedBy/{*}Envelope")
        name = element.get("srsName") or (box is not None and box.get("srsName")) or name
        tag = element.tag.split("}")[1]
        if tag in ("pos", "posList", "coordinates", "lowerCorner", "upperCorner"):
            numbers = [float(n) for n in element.text.replace(",", " ").split()]
            points = [numbers[i : i + size] for i in range(0, len(numbers), size)]
            code, north_first = system(name) or (None, False)
            points = [[p[1], p[0], *p[2:]] if north_first else p for p in points]
            found.append({"name": name, "code": code, "points": points, "isCorner": False})
        start = len(found)
        corners = []
        for child in element:
            before = len(found)
            walk(child, name)
            if child.tag.endswith("}boundedBy") and child[0].tag.endswith(("}Envelope", "}Box")):
                corners = found[before:]
        for corner in corners:
            corner["isCorner"] = True
        if corners:
            corners[0]["box"] = [p for corner in corners for p in corner["points"]]
            corners[0]["inside"] = [p for one in found[start:] if not one["isCorner"] for p in one["points"]]

    walk(root, standard[0].get("{http://www.w3.org/1999/xlink}href") if standard else None)
    return found


def holds(one):
    (west, south, *_), (east, north, *_) = one["box"]
    return all(west <= p[0] <= east and south <= p[1] <= north for p in one["inside"])


def compare(old_path, new_path, target):
    old, new = [(gzip.open if path.endswith(".gz") else open)(path, "rb").read() for path in (old_path, new_path)]
    result = {"isEqual": masked(old) == masked(new), "moved": 0, "largest": 0, "faults": []}
    transformers = {}
    for a, b in zip(lists(old), lists(new), strict=True):
        if not a["code"]:
            if (a["name"], a["points"]) != (b["name"], b["points"]):
                result["faults"].append("changed " + a["name"])
            continue
        if b["code"] != target or a["name"][:7].rstrip("0123456789") != b["name"][:7].rstrip("0123456789"):
            result["faults"].append("named " + b["name"])
        if "box" in a and holds(a) and not holds(b):
            result["faults"].append("envelope %s" % b["box"])
        if a["isCorner"]:
            continue
        if a["code"] not in transformers:
            transformers[a["code"]] = pyproj.Transformer.from_crs(a["code"], target, always_xy=True)
        for p, q in zip(a["points"], b["points"], strict=True):
            x, y = transformers[a["code"]].transform(p[0] + (2e6 if a["code"] == 31466 else 0), p[1])
            result["largest"] = max(result["largest"], abs(x - q[0]), abs(y - q[1]))
            result["moved"] += 1
            if p[2:] != q[2:]:
                result["faults"].append("height")
    return result


def measures(path, **options):
    """Each feature's layer, length or area, and extent, by its id."""
    source = gdal.OpenEx(path, gdal.OF_VECTOR, **options)
    found = {}
    for layer in source:
        for feature in layer:
            shape = feature.GetGeometryRef()
            if shape and ogr.GT_Flatten(shape.GetGeometryType()) == ogr.wkbPolyhedralSurface:
                shape = ogr.ForceToMultiPolygon(shape.Clone())
            size = shape and (shape.Area() if shape.GetDimension() == 2 else shape.Length() if shape.GetDimension() else 0)
            found[feature.GetField("gml_id")] = [layer.GetName(), *([size, *shape.GetEnvelope()] if shape else [])]
    return found


if sys.argv[1] == "compare":
    print(json.dumps(compare(sys.argv[2], sys.argv[3], int(sys.argv[4]))))
else:
    theirs = measures(sys.argv[2], allowed_drivers=["GML"], open_options=["WRITE_GFS=NO", "DOWNLOAD_SCHEMA=NO"])
    print(json.dumps([theirs, measures(sys.argv[3])]))
