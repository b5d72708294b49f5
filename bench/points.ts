// Points in memory, on one thread: forwardInPlace beside PROJ and proj4js.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import proj4 from "proj4";
import { packagePath } from "../src/package-root.js";
import { DATA, POINTS, seededRandom, somewhere } from "./data.js";
import { median, printHead, printRow, ratioText, RUNS } from "./measure.js";

const PYPROJ = `
import array, statistics, sys, time, pyproj
points = array.array("d", open(sys.argv[1], "rb").read())
transformer = pyproj.Transformer.from_crs(31467, 25832, always_xy=True)
times = []
for run in range(int(sys.argv[2])):
    x, y = points[0::2], points[1::2]
    start = time.perf_counter()
    x, y = transformer.transform(x, y)
    times.append(time.perf_counter() - start)
points[0::2], points[1::2] = x, y
open(sys.argv[1], "wb").write(points.tobytes())
print(statistics.median(times), "PROJ", pyproj.proj_version_str, "through pyproj", pyproj.__version__)`;

interface Timed {
  readonly name: string;
  readonly seconds: number;
  readonly result: Float64Array;
}

function timed(name: string, points: Float64Array, transform: (xy: Float64Array) => void): Timed {
  const runs = Array.from({ length: RUNS }, () => {
    const result = points.slice();
    const start = performance.now();
    transform(result);
    return { result, seconds: (performance.now() - start) / 1000 };
  });
  return { name, seconds: median(runs.map(({ seconds }) => seconds)), result: runs[0].result };
}

function byProj(points: Float64Array): Timed {
  const path = join(DATA, "points.bin");
  mkdirSync(DATA, { recursive: true });
  writeFileSync(path, points);
  const [seconds, ...name] = execFileSync("python3", ["-c", PYPROJ, path, String(RUNS)])
    .toString()
    .trim()
    .split(" ");
  return {
    name: name.join(" "),
    seconds: Number(seconds),
    result: new Float64Array(Uint8Array.from(readFileSync(path)).buffer),
  };
}

function byProj4js(points: Float64Array): Timed {
  proj4.nadgrid("beta", Uint8Array.from(readFileSync(packagePath("data/BETA2007.gsb"))).buffer);
  const converter = proj4(
    "+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +nadgrids=beta",
    "+proj=utm +zone=32 +ellps=GRS80 +towgs84=0,0,0",
  );
  const { version } = JSON.parse(readFileSync(packagePath("node_modules/proj4/package.json"), "utf8")) as {
    version: string;
  };
  return timed(`proj4js ${version}`, points, (xy) => {
    for (let i = 0; i < xy.length; i += 2) xy.set(converter.forward([xy[i], xy[i + 1]]), i);
  });
}

export async function benchPoints(): Promise<void> {
  const library = (await import(pathToFileURL(packagePath("dist/index.js")).href)) as typeof import("../index.js");
  const transformer = await library.createTransformer({ from: "EPSG:31467", to: "EPSG:25832" });
  const random = seededRandom();
  const points = Float64Array.from(Array.from({ length: POINTS }, () => somewhere(random)).flat());
  const proj = byProj(points);
  const ours = timed("datumflow forwardInPlace", points, (xy) => transformer.forwardInPlace(xy));
  printHead("Scattered points, one thread", "Per point", "Speed against PROJ", "Largest difference");
  for (const { name, seconds, result } of [proj, ours, byProj4js(points)]) {
    const difference = result.reduce((most, value, index) => Math.max(most, Math.abs(value - proj.result[index])), 0);
    const cells = [`${Math.round((1e9 * seconds) / POINTS)} ns`, ratioText(proj.seconds, seconds)];
    printRow(name, ...cells, `${Number((1000 * difference).toPrecision(1))} mm`);
  }
}
