# Stations in IGS08, the IGS's realization of ITRF2008, to NAD83(2011) at its published epoch 2010.0.
# REDM (Redmond, Oregon) has the figures of NGS's CORS sheet, as printed in Dennis 2016. The other two are made up.
version: 1

input:
  path: stations.csv
  crs: "EPSG:6934" # IGS08: geocentric X, Y, Z
  x: x
  y: y
  z: z
  epochField: source_epoch

stages:
  - datum-shift:
      to: "EPSG:6317" # NAD83(2011), geocentric. EPSG:6319 is longitude, latitude and height.
      # Each station first moves to 2010.0 at its own velocity, and then changes frame at that epoch.
      toEpoch: 2010.0
      # Metres a year in IGS08. The same fields come out in NAD83(2011).
      velocity:
        fields: { east: v_east, north: v_north, up: v_up }

output:
  path: out/stations-nad83.csv
  overwrite: true
