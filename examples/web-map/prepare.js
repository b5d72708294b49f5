// Puts beside the pipeline's output what index.html needs to open from disk, without a server or a network.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const inOut = (name) => new URL(`out/${name}`, import.meta.url);
const { resolve } = createRequire(import.meta.url);

for (const name of ["leaflet.js", "leaflet.css"]) copyFileSync(resolve(`leaflet/dist/${name}`), inOut(name));

// A page from disk may not fetch a file, but it may load a script. The GeoJSON stays a string there, never code.
const geojson = readFileSync(inOut("land-use.geojson"), "utf8");
writeFileSync(inOut("land-use.js"), `window.landUse = JSON.parse(${JSON.stringify(geojson)});\n`);
