import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { folder, ROOT } from "../support/cli.js";
import { expectSameFeatures } from "../support/gdal.js";
import { clone, install, packed, sh } from "../support/install.js";
import { parcels, readJson, TO_UTM } from "../support/jobs.js";
import { MISTAKES, objections, PROGRAMS } from "../support/programs.js";

const PROGRAM = `
import { pipeline } from "node:stream/promises";
import { createTransformer, read, reproject, run, write, type Report } from "datumflow";
import { GRS80 } from "datumflow/geodesy";
await pipeline(read("gk.geojson"), reproject({ to: "EPSG:25832" }), write("stream.geojson"));
const report: Report = await run({ input: "gk.geojson", stages: [{ reproject: { to: "EPSG:25832" } }], output: "run.gpkg" });
const transformer = await createTransformer({ from: "EPSG:31467", to: "EPSG:25832" });
console.log(JSON.stringify([report.counts.written, GRS80.a, transformer.forward([3457919.125, 5403571])]));`;

it.each([
  ["npm pack", packed],
  ["a git+file URL", () => `git+${pathToFileURL(clone()).href}`],
])(
  "installed from %s into an empty folder, it migrates as a command and as a typed library",
  { timeout: 600_000 },
  (_name, source) => {
    const cwd = folder({
      "package.json": '{"type":"module"}',
      "gk.geojson": parcels(3000),
      "program.ts": PROGRAM,
      ...PROGRAMS,
      "job.yaml": "{ input: gk.geojson, output: q.csv }",
    });
    install(cwd, source());
    const command = join(cwd, "node_modules/.bin/datumflow");
    sh(cwd, command, "convert", "gk.geojson", "utm.geojson", ...TO_UTM, "--workers", "2", "--chunk-size", "20000");

    const types = ["--typeRoots", join(ROOT, "node_modules/@types"), "--types", "node"];
    // Without --skipLibCheck, so that the package's own declarations are checked too.
    const flags = ["--strict", "--module", "nodenext", "--target", "es2023", ...types];
    const compiled = spawnSync(
      join(ROOT, "node_modules/.bin/tsc"),
      [...flags, "program.ts", ...Object.keys(PROGRAMS)],
      { cwd, encoding: "utf8" },
    );
    expect(objections(compiled.stdout)).toEqual(MISTAKES);
    const [written, a, point] = JSON.parse(sh(cwd, process.execPath, "program.js"));
    expect([written, a]).toEqual([3000, 6378137]);
    // cs2cs counts the northing first in EPSG:31467.
    const proj = execFileSync("cs2cs", ["-d", "6", "EPSG:31467", "EPSG:25832"], {
      input: "5403571 3457919.125\n",
      encoding: "utf8",
    });
    const expected = proj.split(/\s+/, 2).map((value) => expect.closeTo(Number(value), 3.7));
    expect([point, readJson(cwd, "utm.geojson").features[0].geometry.coordinates[0][0]]).toEqual([expected, expected]);
    expect(readJson(cwd, "stream.geojson").features).toEqual(readJson(cwd, "utm.geojson").features);

    const withoutPeers = spawnSync(command, ["run", "job.yaml", "--queue", "redis://127.0.0.1:1"], {
      cwd,
      encoding: "utf8",
    });
    expect([withoutPeers.status, withoutPeers.stderr]).toEqual([
      2,
      expect.stringContaining("npm install bullmq ioredis"),
    ]);
  },
);

const JOB = `{ input: "gk*.geojson", stages: [{ reproject: { to: "EPSG:25832" } }], workers: 2, chunkSize: 20000,
  output: ["out/{name}.geojson", "out/{name}.shp", "out/{name}.gpkg", "out/{name}.fgb"], overwrite: true }`;

it("the tarball runs the main job alike on an older Node 20, on 22 and on 24", { timeout: 600_000 }, () => {
  const nodes = process.env.DATUMFLOW_NODES;
  expect(nodes, "DATUMFLOW_NODES, the folder of the Nodes that .ci/run installs").toBeDefined();
  const cwd = folder({ "package.json": "{}", "gk.geojson": parcels(500), "gk2.geojson": parcels(2), "job.yaml": JOB });
  install(cwd);
  const env = { ...process.env, DATUMFLOW_CACHE: join(cwd, "cache") };
  const migrateWith = (node) => {
    rmSync(join(cwd, "out"), { recursive: true, force: true });
    execFileSync(node, ["node_modules/datumflow/dist/cli.cjs", "run", "job.yaml"], { cwd, env, stdio: "pipe" });
    return ["geojson", "shp", "fgb"].map((format) => readFileSync(join(cwd, `out/gk.${format}`), "latin1"));
  };
  migrateWith(process.execPath);
  const expected = readJson(cwd, "out/gk.geojson").features;
  expect(expected).toHaveLength(500);
  for (const version of ["20.12", "22", "24"]) {
    const node = join(nodes, `node-${version}/bin/node`);
    expect(sh(cwd, node, "--version")).toContain(`v${version}.`);
    // The second run starts from the bytecode that the first has kept.
    expect(migrateWith(node)).toEqual(migrateWith(node));
    expectSameFeatures(readJson(cwd, "out/gk.geojson").features, expected, { tolerance: 1e-4 });
    const library =
      'import("datumflow").then(({ run }) => run("job.yaml")).then(({ counts }) => console.log(counts.written))';
    expect(sh(cwd, node, "-e", library)).toBe("502\n");
  }
});
