// Programs that use the installed package, bundled by esbuild: for Node, and for Chromium.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { createTransformer } from "../../index.js";
import { toEsriWkt, toProjString, toWkt1, toWkt2 } from "../../src/crs/format.js";
import { parseCrs } from "../../src/crs/parse.js";
import { SYSTEMS } from "../../src/crs/registry/tables.js";
import { launchChromium } from "../support/browser.js";
import { folder, ROOT } from "../support/cli.js";
import { geoTiff, gtx, ntv2 } from "../support/grids.js";
import { install, sh } from "../support/install.js";
import { parcels } from "../support/jobs.js";

const NO_GRID_FOLDERS = { PROJ_DATA: "", PROJ_LIB: "", DATUMFLOW_GRIDS: "" };
const POINT = [3534100.12, 5686200.48];
const app = mkdtempSync(join(tmpdir(), "datumflow-test-"));
beforeAll(() => {
  writeFileSync(join(app, "package.json"), '{"type":"module"}');
  install(app);
}, 600_000);
afterAll(() => rmSync(app, { recursive: true }));

const NODE_PROGRAM = `
import { readFileSync } from "node:fs";
import { createTransformer, run } from "datumflow";
async function main() {
  const stages = [{ reproject: { to: "EPSG:25832" } }, { validate: {} }];
  const output = ["utm.geojson", "utm.gpkg", "utm.shp.zip", "utm.parquet"];
  const first = await run({ input: "gk*.geojson", stages, output, workers: 2, chunkSize: 5000, report: "report.html" });
  await run("back.yaml");
  await run({ input: "utm.parquet", output: "parquet.geojson" });
  await run({ input: "utm.shp.zip", output: "zip.geojson" });
  const transformer = await createTransformer({ from: 31467, to: 25832 });
  const queue = await run({ input: "gk.geojson", output: "q.csv", queue: "redis://127.0.0.1:1" }).catch((error) => error.fault.code);
  console.log(JSON.stringify({
    written: first.counts.written,
    generator: first.generator,
    grid: first.inputs[0].operations[0].grids[0].sha256,
    point: transformer.forward([${POINT}]),
    files: ["utm.geojson", "back.geojson", "parquet.geojson", "zip.geojson"].map((name) => readFileSync(name, "utf8")),
    outlines: readFileSync("report.html", "utf8").match(/ d="[^"]*"/g),
    queue,
  }));
}
main();`;
// The height above sea level needs EGM96.
const BACK = `{ input: utm.gpkg, output: back.geojson, stages: [{ ground-distance: { orthometricHeight: 300 } }] }`;

describe("for Node", () => {
  function outcomeOf(script) {
    const cwd = folder({ "gk.geojson": parcels(500), "back.yaml": BACK });
    const env = { ...process.env, ...NO_GRID_FOLDERS };
    const { stdout, stderr } = spawnSync(process.execPath, [script], { cwd, env, encoding: "utf8" });
    expect(stderr).toBe("");
    return JSON.parse(stdout);
  }

  it.each([
    ["cjs", "bundle.cjs"],
    ["esm", "bundle.mjs"],
  ] as const)("a bundle as %s runs by itself, and gives what the package gives", async (format, name) => {
    const [program, outfile] = [join(app, "program.js"), join(folder(), name)];
    writeFileSync(program, NODE_PROGRAM);
    const options = { bundle: true, platform: "node", format, outfile, metafile: true } as const;
    const { warnings, metafile } = await build({ ...options, entryPoints: [program] });
    expect(warnings).toEqual([]);
    expect(Object.keys(metafile.inputs).filter((path) => /geojson-validation|bullmq|ioredis/.test(path))).toEqual([]);
    expect(readFileSync(outfile, "utf8")).not.toMatch(/(import|require)\("(bullmq|ioredis)"\)/);
    const expected = outcomeOf(program);
    expect(expected).toMatchObject({ written: 500, queue: "missing-peer" });
    expect(outcomeOf(outfile)).toEqual(expected);
  });

  it("require() works", () => {
    const script = `require("datumflow").createTransformer({ from: 31467, to: 25832 }).then((t) => console.log(t.operation.code))`;
    expect(sh(app, process.execPath, "--input-type=commonjs", "-e", script)).toBe("EPSG:15948\n");
  });
});

/** Runs in Node and in the page: all that can be seen of a transformer. */
async function observe(create, { options, points }) {
  const attempt = (work) => {
    try {
      return work();
    } catch (error) {
      return error.fault?.code ? { ...error.fault, file: undefined } : String(error);
    }
  };
  let transformer;
  try {
    transformer = await create(options);
  } catch (error) {
    return JSON.stringify({ refused: error.fault?.code ?? String(error), reason: error.fault?.reason });
  }
  const { from, to, operation, warnings } = transformer;
  const there = points.map((point) => attempt(() => transformer.forward(point)));
  const back = there.filter(Array.isArray).map((point) => attempt(() => transformer.inverse(point)));
  const grids = operation.grids?.map((path) => path.split(/[\\/]/).at(-1));
  return JSON.stringify({ from, to, operation: { ...operation, grids }, warnings, there, back });
}

/** Versions of V8 differ in the last bits of sines and powers: 1e-6 in metres, 1e-11 in degrees. */
function alike(json) {
  const parsed = JSON.parse(json);
  const near = (point, { kind }) =>
    point.map((value, axis) => expect.closeTo(value, kind === "geographic" && axis < 2 ? 11 : 6));
  const points = (list, crs) => list.map((point) => (Array.isArray(point) ? near(point, crs) : point));
  return parsed.there
    ? { ...parsed, there: points(parsed.there, parsed.to), back: points(parsed.back, parsed.from) }
    : parsed;
}

describe("for a browser", () => {
  const guide = [...readFileSync(join(ROOT, "docs/browser.md"), "utf8").matchAll(/```js\n(.*?)```/gs)];
  const sources = {
    page: 'import { createTransformer } from "datumflow/browser"; globalThis.createTransformer = createTransformer;',
    proj4js: guide[0][1],
    openlayers: guide[1][1],
  };
  let [browser, origin, downloaded, isOffline] = [undefined, "", 0, false];
  const server = createServer(({ url }, response) => {
    if (!url.endsWith(".js")) return void response.setHeader("content-type", "text/html").end("<!doctype html>");
    if (isOffline) return void response.writeHead(503).end();
    const body = gzipSync(readFileSync(join(app, "public", url)));
    downloaded += body.length;
    response.writeHead(200, { "content-type": "text/javascript", "content-encoding": "gzip" }).end(body);
  });

  beforeAll(async () => {
    for (const [name, source] of Object.entries(sources)) writeFileSync(join(app, `${name}.js`), source);
    const { warnings } = await build({
      entryPoints: Object.keys(sources).map((name) => join(app, `${name}.js`)),
      alias: { ol: join(ROOT, "node_modules/ol") },
      ...{ bundle: true, splitting: true, minify: true, format: "esm", outdir: join(app, "public") },
    });
    expect(warnings).toEqual([]);
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    origin = `http://127.0.0.1:${server.address().port}`;
    browser = await launchChromium();
  });
  afterAll(async () => {
    await browser?.close();
    server.close();
  });

  async function openPage(script = "page") {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(origin);
    await page.evaluate(`console.log = (value) => (globalThis.logged = value); import("/${script}.js").then(() => 0)`);
    return page;
  }

  /** Node reads the tables whole, and `files` from a folder. */
  async function expectSame(page, options, points, files = {}) {
    for (const [name, value] of Object.entries(NO_GRID_FOLDERS)) vi.stubEnv(name, value);
    onTestFinished(() => void vi.unstubAllEnvs());
    const expected = await observe(createTransformer, { options: { ...options, gridDir: folder(files) }, points });
    const grids = Object.entries(files).map(([name, bytes]) => `"${name}": Uint8Array.from([${[...bytes]}]).buffer`);
    const given = `{ options: { ...${JSON.stringify(options)}, grids: { ${grids} } }, points: ${JSON.stringify(points)} }`;
    const found = JSON.parse(await page.evaluate(`(${observe})(createTransformer, ${given})`));
    expect(found, JSON.stringify(options)).toEqual(alike(expected));
    return found;
  }

  it("EPSG:31467 to EPSG:25832 downloads at most 250 kB, and explains bad points without more", async () => {
    downloaded = 0;
    const points = [POINT, POINT.toReversed(), [534100, 5686200], [4534100, 5686200], [9.5, 51.3], [3500000, 4700000]];
    const { there } = await expectSame(await openPage(), { from: 31467, to: 25832 }, points);
    expect(downloaded).toBeLessThanOrEqual(250_000);
    const codes = [undefined, "swapped-axes", "missing-zone-prefix", "wrong-zone", "degrees-as-metres", "off-grid"];
    expect(there.map(({ code }) => code)).toEqual(codes);
  });

  it("gives Node's results for a sample of the registry's systems", async () => {
    const rows = SYSTEMS.all().filter(({ kind, area }) => kind !== "vertical" && area);
    const { seed } = fc.readConfigureGlobal();
    const sample = fc.sample(fc.noBias(fc.tuple(fc.nat(rows.length - 1), fc.constantFrom(4326, 4258, 4979, 3857))), {
      numRuns: 100,
      seed,
    });
    const page = await openPage();
    let transformed = 0;
    for (const [index, other] of sample) {
      const [west, south, east, north] = rows[index].area.split(",").map(Number);
      const middle = [west < east ? (west + east) / 2 : west, (south + north) / 2, 100];
      const { there } = await expectSame(page, { from: other === 4979 ? other : 4326, to: rows[index].id }, [middle]);
      if (!Array.isArray(there?.[0])) continue;
      const [x, y, z] = there[0];
      await expectSame(page, { from: rows[index].id, to: other, sample: there }, [there[0], [y, x, z]]);
      transformed++;
    }
    expect(transformed).toBeGreaterThan(50);
  });

  it.each(Object.entries({ toWkt1, toWkt2, toEsriWkt, toProjString }))("reads the text of %s", async (_name, write) => {
    const from = write(parseCrs("EPSG:31467"));
    expect((await expectSame(await openPage(), { from, to: "ETRS89_UTM32" }, [POINT])).there[0]).toHaveLength(2);
  });

  it("reads PROJJSON", async () => {
    const from = sh(app, "projinfo", "-q", "-o", "PROJJSON", "EPSG:31467");
    expect((await expectSame(await openPage(), { from, to: 25832 }, [POINT])).from.id).toBe("EPSG:31467");
  });

  it("takes grids as bytes, each transformer its own", async () => {
    const lattice = { west: 9, south: 51, step: 0.25, columns: 5, rows: 5 };
    const shifts = { ...lattice, at: (x, y) => [-4 - y / 100, -3 - x / 100] };
    const tiff = geoTiff({
      ...shifts,
      bands: ["latitude_offset", "longitude_offset"],
      items: { TYPE: "HORIZONTAL_OFFSET" },
    });
    const page = await openPage();
    const withGrid = (name, bytes) =>
      expectSame(page, { from: 31467, to: 25832, grid: name }, [POINT], bytes && { [name]: bytes });
    expect((await withGrid("own.tif", tiff)).there[0]).toHaveLength(2);
    expect((await withGrid("own.gsb", ntv2([shifts]))).there[0]).toHaveLength(2);
    expect((await withGrid("own.gsb", undefined)).refused).toBe("missing-grid");
    // The strip's last byte is part of its checksum.
    const damaged = Buffer.from(tiff);
    damaged[damaged.readUInt32LE(4) - 1] ^= 1;
    expect(JSON.stringify(await withGrid("own.tif", damaged))).toContain("bad-grid");
    const geoid = { "own.gtx": gtx({ ...lattice, at: () => [47] }) };
    const { there } = await expectSame(
      page,
      { from: 4937, to: "EPSG:4258+7837", geoid: "own.gtx" },
      [[9.5, 51.5, 100]],
      geoid,
    );
    expect(there[0][2]).toBeCloseTo(53, 6);
  });

  it("says when a part cannot be downloaded", async () => {
    const page = await openPage();
    isOffline = true;
    onTestFinished(() => void (isOffline = false));
    const code = page.evaluate("createTransformer({ from: 31467, to: 25832 }).catch((error) => error.fault.code)");
    expect(await code).toBe("download-failed");
  });

  it.each([
    ["proj4js", 25832],
    ["openlayers", 3857],
  ])("the guide's example for %s runs", async (script, to) => {
    const expected = (await createTransformer({ from: 31467, to })).forward(POINT);
    expect(await (await openPage(script)).evaluate("logged")).toEqual(
      expected.map((value) => expect.closeTo(value, 6)),
    );
  });

  it("keeps the exported names", () => {
    const script = 'import("datumflow/browser").then((module) => console.log(Object.keys(module).join("\\n")))';
    const names = sh(app, process.execPath, "-e", script).trim().split("\n");
    const released = readFileSync(join(ROOT, "test/contract/browser-exports.txt"), "utf8").trim().split(/\r?\n/);
    expect(names).toEqual(expect.arrayContaining(released));
  });

  it("its types need nothing of Node", () => {
    const program = `${guide[2][1]}
      // @ts-expect-error A browser has no folders.
      await createTransformer({ from: 31467, to: 25832, gridDir: "grids" });`;
    const compilerOptions = { strict: true, noEmit: true, module: "nodenext", target: "es2022", types: [] };
    writeFileSync(join(app, "typed.ts"), program);
    writeFileSync(join(app, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["typed.ts"] }));
    const files = sh(app, join(ROOT, "node_modules/.bin/tsc"), "--listFiles");
    expect(files).toContain("browser/index.d.ts");
    expect(files).not.toContain("@types/node");
  });
});
