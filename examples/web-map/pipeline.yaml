# Made-up land use, from a Shapefile in DHDN / Gauss-Krüger zone 3 to vector tiles for index.html, and to small GeoJSON.
version: 1
input: land-use.shp
stages:
  - select:
      keep: [number, name, use]
      rename: { NR: number, NAME: name, NUTZUNG: use }
  - simplify: { tolerance: 1, sharedBorders: true }
output:
  - { path: out/land-use.pmtiles }
  - { path: out/land-use.geojson, precision: 6, stages: [{ reproject: { to: "EPSG:4326" } }] }
overwrite: true
report: out/report.html
