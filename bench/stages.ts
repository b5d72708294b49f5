// Stages after a reprojection: four beside an earlier commit, and those that add fields beside the reprojection alone.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { packagePath } from "../src/package-root.js";
import { largestDifference, largestFieldDifference } from "./compare.js";
import { PARCELS, parcelsAs, parcelsGeoJson, pointsCsv, textFile, USES } from "./data.js";
import {
  DATUMFLOW,
  memoryText,
  outputFolder,
  printHead,
  printRow,
  race,
  ratioText,
  timeText,
  type Contender,
} from "./measure.js";

const BASELINE = "3cac108";
const COUNT = Number(process.env.BENCH_PARCELS ?? PARCELS);

const STAGES = {
  "ground-distance": { orthometricHeight: 300 },
  simplify: { tolerance: 5 },
  validate: {},
  "ldp-rescale": { orthometricHeight: 300 },
};

function job(
  name: string,
  command: readonly string[],
  path: string,
  stages: readonly object[],
): Contender & { output: string } {
  const folder = outputFolder(name);
  const output = join(folder, `out${extname(path)}`);
  const input = { path, ...(extname(path) === ".csv" && { crs: "EPSG:31467" }) };
  const config = {
    version: 1,
    input,
    stages: [{ reproject: { to: "EPSG:25832" } }, ...stages],
    output: { path: output },
  };
  mkdirSync(outputFolder(""), { recursive: true });
  writeFileSync(`${folder}.json`, JSON.stringify(config));
  return { folder, output, command: [...command, "run", `${folder}.json`] };
}

/** With the commit's own dependencies, so it needs the history and a registry. */
function buildBaseline(folder: string): string {
  const archive = execFileSync("git", ["archive", BASELINE], { cwd: packagePath("."), maxBuffer: Infinity });
  execFileSync("tar", ["-x", "-C", folder], { input: archive });
  execFileSync("npm", ["ci", "--ignore-scripts"], { cwd: folder });
  execFileSync("npm", ["run", "build"], { cwd: folder });
  return folder;
}

/** BENCH_BASELINE may name a folder in which that commit is already built. */
export async function benchStages(): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), "datumflow-baseline-"));
  try {
    const earlier = [process.execPath, join(process.env.BENCH_BASELINE ?? buildBaseline(scratch), "dist/cli.cjs")];
    printHead("The parcels, reprojected, then", BASELINE, "Now", "Speed", "Memory", "Largest difference");
    for (const [name, options] of Object.entries(STAGES)) {
      const jobs = [earlier, DATUMFLOW].map((command, i) =>
        job(`stage-${i}`, command, parcelsGeoJson(COUNT), [{ [name]: options }]),
      );
      const [old, now] = race(jobs);
      const paths = [jobs[1].output, jobs[0].output] as const;
      const [ordinate, field] = [await largestDifference(...paths), await largestFieldDifference(...paths)];
      const difference = `${(1000 * ordinate).toFixed(1)} mm; in a field ${field.toPrecision(1)}`;
      printRow(name, timeText(old), timeText(now), ratioText(old.seconds, now.seconds), memoryText(now), difference);
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export function benchFields(): void {
  const path = textFile(
    "uses.csv",
    "nutzung,code,gruppe\n",
    USES.length,
    (row) => `${USES[row]},0${row},Gruppe ${row % 2}\n`,
  );
  const inputs = [parcelsGeoJson(COUNT), parcelsAs("shp", COUNT), parcelsAs("gpkg", COUNT), pointsCsv()];
  printHead("To its own format", "Reprojection", "With compute", "With a join of two fields");
  for (const input of inputs) {
    const fields = extname(input) === ".csv" ? { week: "round(id / 7, 2)" } : { ha: "round(flaeche / 10000, 4)" };
    const variants = [[], [{ compute: { fields } }], [{ join: { path, key: "nutzung" } }]];
    const [plain, ...others] = race(variants.map((stages, i) => job(`fields-${i}`, DATUMFLOW, input, stages)));
    printRow(
      extname(input),
      timeText(plain),
      ...others.map((one) => `${timeText(one)}, ${ratioText(one.seconds, plain.seconds)}`),
    );
  }
}
