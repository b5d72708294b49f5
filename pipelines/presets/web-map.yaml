# Vector tiles for MapLibre, OpenLayers or QGIS, in one file. Paths are relative to this file.
version: 1

input:
  path: "data/*.shp"
  # Only where the files have no .prj.
  # crs: "EPSG:31467"

stages:
  # A web map publishes every attribute. Keep only those that it shows:
  # - select: { keep: [name, type] }
  - simplify:
      # In metres: about a pixel of the closest view that matters. The tiles of lower zooms are simplified further.
      tolerance: 1
      # Neighbours keep their common border. This holds a file's vertices in memory.
      sharedBorders: true

output:
  # The reprojection to Web Mercator is added for you.
  - path: "web/map.pmtiles"
    # A layer for each file.
    layer: "{name}"
    # By default the zoom levels follow the data's extent and detail.
    # minZoom: 6
    # maxZoom: 14
  # A layer of a few megabytes can also be GeoJSON, which every map library reads:
  # - { path: "web/{name}.geojson", precision: 6, stages: [{ reproject: { to: "EPSG:4326" } }] }

overwrite: true

# It names your files and shows some attributes, so it stays outside the published folder.
report: "web-map.report.html"
