# Brings a site from its official grid to coordinates whose distances are those on the ground.
# `datumflow distortion site.shp --orthometric-height z` tells whether that is needed, and which method will do.
version: 1
input:
  path: site.shp
  # crs: "EPSG:25832" # only where the file does not say
stages:
  - ldp-rescale:
      # projection: a local transverse Mercator at the site's height, good for some tens of kilometres.
      # factor: the official grid scaled about the origin; it keeps the grid's bearings, and suits up to about 2 km.
      method: projection
      # The height above sea level: metres, z, or { field: NAME }. For GNSS heights write ellipsoidalHeight instead.
      orthometricHeight: z
      # Fix the origin and give the height in metres, so that every file of the project gets the same CRS.
      # origin: [821400, 5433400] # in the input's CRS; by default the centre of the data
      # Small numbers cannot be mistaken for official coordinates.
      shiftTo: [50000, 20000]
# The .prj beside the output leads back: datumflow convert out/site-ground.shp back.shp --to EPSG:25832
output:
  path: out/site-ground.shp
  overwrite: true
# The record of the factor, origin and height, and of the distortion that remains.
report: out/site-ground.report.json
