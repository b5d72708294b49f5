// npm run bench [-- PART ...]: prints Markdown tables. Run it on a machine that does nothing else.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { benchConversions, CONVERSIONS } from "./conversions.js";
import { benchDiff } from "./diff.js";
import { benchGeoParquet } from "./geoparquet.js";
import { benchGml } from "./gml.js";
import { benchMapshaper } from "./mapshaper.js";
import { outputFolder, RUNS } from "./measure.js";
import { benchPoints } from "./points.js";
import { benchPostgis } from "./postgis.js";
import { benchDesign, benchEpochs, benchLarge, benchLargeDxf, benchMany } from "./scale.js";
import { benchFields, benchStages } from "./stages.js";
import { benchTiles } from "./tiles.js";

const QUICK = { points: benchPoints, epochs: benchEpochs, design: benchDesign, diff: benchDiff, fields: benchFields };
/** These take minutes each, 4 GB of disk, or an install, so they run only by name or under "all". */
const SLOW = {
  postgis: benchPostgis,
  geoparquet: benchGeoParquet,
  gml: benchGml,
  large: benchLarge,
  "large-dxf": benchLargeDxf,
  many: benchMany,
  mapshaper: benchMapshaper,
  tiles: benchTiles,
  stages: benchStages,
};

const parts: Record<string, () => void | Promise<void>> = { ...QUICK, ...SLOW };
const known = Object.keys({ ...CONVERSIONS, ...parts });
const asked = process.argv.slice(2);
const names = asked.includes("all") ? known : asked.length ? asked : known.filter((name) => !(name in SLOW));
if (!names.every((name) => known.includes(name))) throw new Error(`The parts are: all, ${known.join(", ")}.`);

const gdal = execFileSync("ogr2ogr", ["--version"]).toString().split(",")[0];
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, ${gdal}; medians of ${RUNS} runs`,
);
const conversions = names.filter((name) => name in CONVERSIONS);
if (conversions.length) await benchConversions(conversions);
for (const name of names.filter((one) => one in parts)) await parts[name]();
rmSync(outputFolder(""), { recursive: true, force: true });
