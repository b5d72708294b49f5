# Made-up parcels near Kassel, from DHDN / Gauss-Krüger zone 3 to ETRS89 / UTM zone 32.
version: 1
input:
  path: parcels-gk3.geojson
stages:
  - reproject: { to: "EPSG:25832", accuracy: 1 }
output:
  - { path: out/parcels-utm32.geojson, overwrite: true }
  - { path: out/parcels-utm32.shp, overwrite: true }
report: out/report.json
