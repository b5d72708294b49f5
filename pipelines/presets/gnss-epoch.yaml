# GNSS positions in a global frame to a national one. Paths are relative to this file.
# An ITRF position drifts about 2.5 cm a year against ETRS89, so the date of each observation matters.
version: 1

input:
  path: "survey.csv"
  # Longitude, latitude and ellipsoidal height in ITRF2020. ITRF2014 is EPSG:7912; geocentric ITRF2020 is EPSG:9988.
  crs: "EPSG:9989"
  # The column of the ellipsoidal height.
  z: height
  # The field with each point's date (2024-05-17) or decimal year. For one date for all, write "epoch: 2024.38".
  epochField: observed

stages:
  - reproject:
      # ETRS89 / UTM zone 32N. Z comes out as the ellipsoidal height.
      to: "EPSG:25832"
      # For heights above the geoid, name a compound system and its grid instead:
      # to: "EPSG:25832+7837"
      # geoid: "grids/de_bkg_gcg2016.tif"

      # Where the target has an epoch of its own, as NAD83(2011) has, move the points there first.
      # The velocity is in the source frame: a plate, a grid, fields, or east, north and up in metres a year.
      # toEpoch: 2010.0
      # velocity: { plate: North America }

      # Adds sigmas, the error ellipse and 95 % accuracies as fields. Give fields or numbers, in metres.
      # uncertainty:
      #   sigmas: { east: sd_east, north: sd_north, up: sd_up }

output:
  path: "out/{name}.csv"
  overwrite: true

# The record of the job: operations, accuracy and the range of epochs.
report: "out/report.html"
