# The same hydrants, as one table of a database. The password comes from PGPASSWORD or .pgpass.
version: 1
input: { path: "${INBOX:-inbox}/**/*.csv", crs: "EPSG:31467" }
stages:
  - reproject: { to: "EPSG:25832", accuracy: 1 }
expect: { minFeatures: 1, maxChange: "20%", fields: [Nr, Bauart], allowNoInput: true }
output: { path: "${DATABASE:-postgresql://postgres@localhost/gis}", layer: hydrants, key: Nr, overwrite: true }
onError: skip
rejects: "${OUT:-out}/{dir}/{name}.rejects.ndjson"
maxRejects: 10
report: "${OUT:-out}/report.json"
