// Puts beside the pipeline's output what index.html needs to open from disk, without a server or a network.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";

const inOut = (name) => new URL(`out/${name}`, import.meta.url);
const ofMapLibre = (name) => new URL(import.meta.resolve(`maplibre-gl/dist/${name}`));

copyFileSync(ofMapLibre("maplibre-gl.css"), inOut("maplibre-gl.css"));
copyFileSync(new URL("../pmtiles.js", import.meta.resolve("pmtiles")), inOut("pmtiles.js"));

// A page from disk may neither fetch a file nor import a module, but it may load a script that holds them.
const files = {
  library: readFileSync(ofMapLibre("maplibre-gl.mjs"), "base64"),
  worker: readFileSync(ofMapLibre("maplibre-gl-worker.mjs"), "base64"),
  tiles: readFileSync(inOut("land-use.pmtiles"), "base64"),
};
writeFileSync(inOut("files.js"), `window.files = ${JSON.stringify(files)};\n`);
