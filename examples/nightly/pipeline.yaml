# Made-up hydrants from two districts. One of them has its coordinates swapped.
version: 1
input: { path: "inbox/**/*.csv", crs: "EPSG:31467" }
stages:
  - reproject: { to: "EPSG:25832", accuracy: 1 }
output: { path: "${OUT:-out}/{dir}/{name}.gpkg", overwrite: true }
skipUnchanged: true
onError: skip
rejects: "${OUT:-out}/{dir}/{name}.rejects.ndjson"
maxRejects: 10
report: "${OUT:-out}/report.json"
