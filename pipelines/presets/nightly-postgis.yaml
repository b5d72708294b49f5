# An unattended job from an inbox to PostGIS. Paths are relative to this file.
# Exit codes: 0 done, 1 failed and the table is as it was, 2 this config is wrong, 3 done with rejects.
version: 1

input:
  # Variables come from --var NAME=VALUE or from the environment; the default follows ":-".
  path: "${INBOX:-inbox}/**/*.shp"

stages:
  - reproject: { to: "EPSG:25832", accuracy: 1 }

# A delivery that is not like this fails, and last night's rows stay. Add the fields that must come: fields: [name].
expect:
  minFeatures: 1
  maxChange: "20%"
  # On a night without files, do nothing.
  allowNoInput: true

output:
  # The password comes from PGPASSWORD or .pgpass.
  path: "${DATABASE:-postgresql://postgres@localhost/gis}"
  # All files go into this one table. With "{name}", each gets its own.
  layer: "${TABLE:-deliveries}"
  # Replace its rows. To update them by a field instead, write: mode: upsert, and key: FIELD.
  overwrite: true

# Do nothing while the files and the table are as the last run left them.
skipUnchanged: true

# Set bad features aside, whole and with the reason, but fail an input that has too many.
onError: skip
rejects: "rejects/{dir}/{name}.ndjson"
maxRejects: "1%"

# Written on failure too.
report: "report.json"
