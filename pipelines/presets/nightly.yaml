# An unattended job. Paths are relative to this file.
# Exit codes: 0 done, 1 an input failed, 2 this config is wrong, 3 done with rejects.
version: 1

input:
  # Variables come from --var NAME=VALUE or from the environment; the default follows ":-".
  path: "${INBOX:-inbox}/**/*.shp"

stages:
  - reproject: { to: "EPSG:25832", accuracy: 1 }

# An empty delivery fails, and does not replace last night's output.
expect: { minFeatures: 1 }

output:
  # {dir} is the input's folder below the inbox, and {name} its name without the extension.
  path: "${OUTBOX:-outbox}/{dir}/{name}.gpkg"
  overwrite: true

# Do only what has changed since the last run. A run that was stopped thus resumes.
skipUnchanged: true

# Set bad features aside, whole and with the reason, but fail an input that has too many.
onError: skip
rejects: "rejects/{dir}/{name}.ndjson"
maxRejects: "1%"

# Written on failure too.
report: "report.json"
