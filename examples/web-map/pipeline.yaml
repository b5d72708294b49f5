# Made-up land use, from a Shapefile in DHDN / Gauss-Krüger zone 3 to a small GeoJSON file for index.html.
version: 1
input: land-use.shp
stages:
  - select:
      keep: [number, name, use]
      rename: { NR: number, NAME: name, NUTZUNG: use }
  - simplify: { tolerance: 2 }
  - reproject: { to: "EPSG:4326" }
output: { path: out/land-use.geojson, precision: 6, overwrite: true }
report: out/report.html
