# DHDN / Gauss-Krüger to ETRS89 / UTM. Paths are relative to this file.
version: 1

input:
  path: "gk/*.shp"
  # Only where the files have no .prj: zones 2 to 5 are EPSG:31466 to EPSG:31469.
  # crs: "EPSG:31467"

stages:
  - reproject:
      # Zone 33 is EPSG:25833. With the zone number before the easting: EPSG:4647 (32) and EPSG:5650 (33).
      to: "EPSG:25832"
      # Fail rather than fall back on an operation that is worse than this many metres.
      accuracy: 1
      # The bundled BeTA2007 is made for topographic data. For the cadastre, use your state's grid:
      # grid: "grids/BWTA2017.gsb"

output:
  path: "utm/{name}.shp"
  overwrite: true

# The record of the migration: operation, accuracy, counts and the grid's checksum.
report: "utm/report.html"
