# A made-up building site in the Bavarian Forest, from UTM to coordinates whose distances are those on the ground.
version: 1
input: site.geojson
stages:
  - ground-distance:
      orthometricHeight: { field: nhn }
      fields: { grid_length: utm_length, ground_length: length, ground_area: area }
  - ldp-rescale:
      method: projection
      orthometricHeight: { field: nhn }
      origin: [821400, 5433400]
      shiftTo: [5000, 2000]
      name: Bavarian Forest site
output: { path: out/site-ground.shp, overwrite: true }
report: out/report.json
