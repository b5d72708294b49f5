"""Prints, as JSON, points across the area of every projected EPSG system as the installed GDAL and PROJ project them."""
import json
import math

from osgeo import gdal, osr

osr.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
FRACTIONS = [(0.5, 0.5), (0.02, 0.02), (0.98, 0.02), (0.02, 0.98), (0.98, 0.98)]


def rows_of(info):
    """Each row is longitude and latitude in degrees from Greenwich, x and y, and PROJ's way back from x and y."""
    projected = osr.SpatialReference()
    projected.ImportFromEPSG(int(info.code))
    geographic = projected.CloneGeogCS()
    for system in projected, geographic:
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    forward = osr.CoordinateTransformation(geographic, projected)
    inverse = osr.CoordinateTransformation(projected, geographic)
    unit = math.degrees(geographic.GetAngularUnits())
    meridian = float(geographic.GetAttrValue("PRIMEM", 1) or 0)
    width = (info.east_lon_degree - info.west_lon_degree) % 360 or 360
    for across, up in FRACTIONS:
        longitude = (info.west_lon_degree + across * width + 180) % 360 - 180
        latitude = info.south_lat_degree + up * (info.north_lat_degree - info.south_lat_degree)
        x, y, _ = forward.TransformPoint((longitude - meridian) / unit, latitude / unit)
        back = inverse.TransformPoint(x, y)
        row = [longitude, latitude, x, y, back[0] * unit + meridian, back[1] * unit]
        if all(map(math.isfinite, row)):
            yield row


systems = {}
for info in osr.GetCRSInfoListFromDatabase("EPSG"):
    if info.type == osr.OSR_CRS_TYPE_PROJECTED and not info.deprecated:
        try:
            systems[info.code] = list(rows_of(info))
        except (RuntimeError, TypeError):
            systems[info.code] = []
print(json.dumps(systems))
