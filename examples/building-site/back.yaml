# The way back needs nothing but the .prj that pipeline.yaml wrote.
version: 1
input: out/site-ground.shp
stages:
  - project: { to: "EPSG:25832" }
output: { path: out/site-utm.geojson, overwrite: true }
