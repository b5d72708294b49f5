# A made-up GNSS survey in ITRF2020, observed over four years, to ETRS89 / UTM zone 32N with heights above the geoid.
version: 1

input:
  path: survey.csv
  crs: "EPSG:9989" # ITRF2020: longitude, latitude and ellipsoidal height
  x: longitude
  y: latitude
  z: height
  epochField: observed

stages:
  - reproject:
      to: "EPSG:25832+7837" # ETRS89 / UTM zone 32N + DHHN2016 height
      # NOT A REAL GEOID: a tilted plane, made up for this example. For real heights use GCG2016 (de_bkg_gcg2016.tif).
      geoid: made-up-geoid.gtx
      uncertainty:
        sigmas: { east: sd_east, north: sd_north, up: sd_up }

output:
  path: out/survey-utm.csv
  overwrite: true
