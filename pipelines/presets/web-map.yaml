# A layer for Leaflet, MapLibre or OpenLayers: small GeoJSON in WGS 84. Paths are relative to this file.
version: 1

input:
  path: "data/*.shp"
  # Only where the files have no .prj.
  # crs: "EPSG:31467"

stages:
  # A web map publishes every attribute. Keep only those that it shows:
  # - select: { keep: [name, type] }
  - simplify:
      # In metres. At 50° of latitude a pixel is about 6 m at zoom level 14, and 100 m at level 10.
      # Each feature is simplified on its own, so shared borders may part by twice this much.
      tolerance: 2
  - reproject:
      # Web maps take longitude and latitude, and project them to Web Mercator themselves.
      to: "EPSG:4326"

output:
  # For a large layer write .fgb, of which a map can fetch just the part in view.
  path: "web/{name}.geojson"
  # Six decimals of a degree are about 0.1 m.
  precision: 6
  overwrite: true

# It names your files and shows some attributes, so it stays outside the published folder.
report: "web-map.report.html"
