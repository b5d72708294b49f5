// Disks and systems other than this one, by a mock of the calls in which they differ.
import { spawn, spawnSync } from "node:child_process";
import fs, { mkdirSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { basename, dirname, join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { isAbandoned, ownerName } from "../../pipelines/files/owner.js";
import { CLI, datumflow, folder } from "../support/cli.js";
import { contents, parcels, readLines, tree } from "../support/jobs.js";
import { convert } from "../support/run.js";

const POINT = "id,lon,lat\n1,9,50\n";
const codes = (report) => report.inputs.flatMap(({ warnings }) => warnings.map(({ code }) => code));
const systemError = (code, syscall) => Object.assign(new Error(code), { code, syscall });
const wgs84 = (...path) => ({ path: join(...path), crs: "EPSG:4326" });

function mock(name, replacement) {
  const real = fs[name];
  const spy = vi.spyOn(fs, name).mockImplementation((...args) => replacement(real, ...args));
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
}

describe("replacing an output", () => {
  it.each(["out.shp", "OUT.SHP", "out.csv"])("%s works on a disk that ignores case", async (name) => {
    const dir = folder({ "in.geojson": parcels(2) });
    await convert(join(dir, "in.geojson"), join(dir, name), { to: "EPSG:25832" });
    const before = tree(dir);
    const stored = (path) => {
      const found =
        dirname(path) === dir && fs.readdirSync(dir).find((one) => one.toLowerCase() === basename(path).toLowerCase());
      return found ? join(dir, found) : path;
    };
    const { native } = fs.realpathSync;
    const spy = vi.spyOn(fs.realpathSync, "native").mockImplementation((path) => native(stored(String(path))));
    onTestFinished(() => spy.mockRestore());
    for (const call of ["statSync", "lstatSync", "existsSync", "renameSync"]) {
      mock(call, (real, path, ...rest) => real(stored(String(path)), ...rest));
    }
    await convert(join(dir, "in.geojson"), join(dir, name), { to: "EPSG:25833", overwrite: true });
    expect(tree(dir)).toEqual(before);
    expect(readFileSync(stored(join(dir, "out.prj")), "utf8")).toMatch(/UTM.Zone.33N/i);
  });

  it("waits for a file that is open for a moment, and restores the old parts if it stays open", async () => {
    const dir = folder({ "in.geojson": parcels(2), "out.shp": "old shapes", "out.dbf": "old table" });
    const before = contents(dir);
    let refusals = Infinity;
    mock("renameSync", (real, from, to) => {
      if (from === join(dir, "out.dbf") && refusals-- > 0) throw systemError("EBUSY", "rename");
      real(from, to);
    });
    const wait = vi.spyOn(Atomics, "wait").mockReturnValue("timed-out");
    onTestFinished(() => wait.mockRestore());
    const run = () => convert(join(dir, "in.geojson"), join(dir, "out.shp"), { overwrite: true });
    await expect(run()).rejects.toMatchObject({ code: "file-in-use" });
    expect(contents(dir)).toEqual(before);
    refusals = 3;
    await run();
    expect(readFileSync(join(dir, "out.dbf")).readUInt32LE(4)).toBe(2);
  });

  it("removes a Shapefile's stale indexes and metadata, and nothing of its neighbours", async () => {
    const stale = { "out.s.atx": "", "out.NAME.ATX": "", "out.shp.xml": "", "out.qmd": "<!DOCTYPE qgis>" };
    const others = {
      "out.v2.s.atx": "",
      "outer.s.atx": "",
      "OUT.s2.atx": "",
      "in.qmd": "# Text",
      "a.json": parcels(1),
    };
    const dir = folder(others);
    await convert(join(dir, "a.json"), join(dir, "in.shp"));
    const kept = [...tree(dir), "in.shp.xml"];
    for (const [name, text] of Object.entries({ ...stale, "in.shp.xml": "" })) writeFileSync(join(dir, name), text);
    const report = await convert(join(dir, "in.shp"), join(dir, "out.shp"), { overwrite: true });
    expect(tree(dir)).toEqual([...kept, "out.cpg", "out.dbf", "out.prj", "out.shp", "out.shx"].sort());
    expect(kept).toContain("in.qmd");
    expect(codes(report)).toEqual(["metadata-removed"]);
    expect(report.inputs[0].notes.join()).toMatch(/in\.shp\.xml is not carried over/);
  });

  it.each(["a.geojson", "a.csv.gz", "a.shp", "a.gpkg", "a.fgb"])(
    "%s by one without features is a warning",
    async (name) => {
      const dir = folder({ "full.json": parcels(2), "none.json": parcels(0), "none2.json": parcels(0) });
      const warns = async (input) =>
        codes(await convert(join(dir, input), join(dir, name), { overwrite: true })).includes("output-emptied");
      const warned = [];
      for (const input of ["none.json", "none.json", "full.json", "none.json", "full.json", "none*.json"])
        warned.push(await warns(input));
      expect(warned).toEqual([false, false, false, true, false, true]);
    },
  );
});

describe("long paths", () => {
  it.each(["d".repeat(130), "ü".repeat(100)])(
    "a GeoPackage is written where SQLite's paths end at 260 bytes",
    (deep) => {
      const windows = `const { prototype } = require("node:module"), { _compile } = prototype;
      prototype._compile = function (code, file, ...rest) {
        return _compile.call(this, /sqlite3-wasm/.test(file) ? code.replace('process.platform=="win32"', "true") : code, file, ...rest);
      };`;
      const cwd = folder({ "in.geojson": parcels(4), "windows.cjs": windows });
      const env = { ...process.env, NODE_OPTIONS: `--require ${join(cwd, "windows.cjs")}` };
      const path = `${deep}/Flurstuecke_Gemarkung_ETRS89_UTM32.gpkg`;
      expect(datumflow(["convert", "in.geojson", path], { cwd, env }).status).toBe(0);
      expect(
        datumflow(["convert", path, "-", "--output-format", "ndjson"], { cwd, env }).stdout.match(/"Feature"/g),
      ).toHaveLength(4);
    },
  );

  it("an output may have the longest name that the disk takes", async () => {
    const dir = folder({ "in.geojson": parcels(1) });
    const run = () => convert(join(dir, "in.geojson"), join(dir, `${"n".repeat(248)}.ndjson`), { skipUnchanged: true });
    expect([(await run()).inputs[0].status, (await run()).inputs[0].status]).toEqual(["done", "skipped"]);
  });
});

describe("the owner of a lock", () => {
  function lockOf(rename, silentSeconds) {
    const path = join(folder(), rename(ownerName().split(".")).join("."));
    mkdirSync(path);
    const time = Date.now() / 1000 - silentSeconds;
    utimesSync(path, time, time);
    return path;
  }

  it("is alive while its process is, even if that is suspended", () => {
    const { pid } = spawn(process.execPath, ["-e", "setTimeout(() => {}, 60000)"]);
    onTestFinished(() => void process.kill(pid));
    expect(isAbandoned(lockOf(([host]) => [host, pid, 0, "a"], 90))).toBe(false);
  });

  it.runIf(process.platform === "linux")("is gone if another process has got its number", () => {
    expect(isAbandoned(lockOf(([host, , , mark]) => [host, process.ppid, 0, mark.replace(/-\d+-/, "-1-")], 0))).toBe(
      true,
    );
  });

  it("is judged by its heartbeat in another container of the same host name", () => {
    const elsewhere = ([host, pid, thread]) => [host, pid, thread, "a-1-1"];
    expect([0, 90].map((silence) => isAbandoned(lockOf(elsewhere, silence)))).toEqual([false, true]);
  });
});

describe("a glob", () => {
  const FILES = { "in/north/a.csv": POINT, "in/south/b.csv": POINT, "all.ndjson": "old" };
  const merge = (dir, pattern) => convert(wgs84(dir, pattern), join(dir, "all.ndjson"), { overwrite: true });

  it("fails on a folder that cannot be read, unless it does not lead there", async () => {
    const dir = folder(FILES);
    const { readdir } = fs;
    mock("readdir", (_real, path, options, done) =>
      /south\/?$/.test(path) ? done(systemError("EACCES", "scandir")) : readdir(path, options, done),
    );
    await expect(merge(dir, "in/**/*.csv")).rejects.toMatchObject({ fault: { file: join(dir, "in/south") } });
    expect(contents(dir)).toEqual(FILES);
    expect((await merge(dir, "in/n*/*.csv")).counts.written).toBe(1);
  });

  it.each([
    ["in/north/c.csv", "in/north/*.csv", true],
    ["in/east", "in/*/*.csv", true],
    ["in/east", "in/**/*.csv", true],
    ["in/north/c.txt", "in/north/*.csv", false],
    ["in/east", "in/*th/*.csv", false],
  ])("with the broken link %s and the pattern %s fails: %s", async (link, pattern, fails) => {
    const dir = folder(FILES);
    symlinkSync(join(dir, "gone"), join(dir, link));
    const outcome = await merge(dir, pattern).then(
      () => "done",
      ({ fault }) => fault.file,
    );
    expect(outcome).toBe(fails ? join(dir, link) : "done");
  });
});

describe("bounded resources", () => {
  it("more layers than files may be open go into one GeoPackage, in any order", async () => {
    const names = Array.from({ length: 90 }, (_, i) => `f${i}`);
    const cwd = folder(
      Object.fromEntries(["a", "b"].flatMap((dir) => names.map((name) => [`${dir}/${name}.csv`, POINT]))),
    );
    const args = ["convert", "*/*.csv", "all.gpkg", "--from", "EPSG:4326", "--output-layer", "{name}", "-q"];
    const { status } = spawnSync("sh", ["-c", 'ulimit -n 80; exec "$@"', "sh", process.execPath, CLI, ...args], {
      cwd,
    });
    expect(status).toBe(0);
    for (const layer of ["f0", "f89"]) {
      expect((await convert({ path: join(cwd, "all.gpkg"), layer }, join(cwd, `${layer}.csv`))).counts.written).toBe(2);
    }
  });

  it.each([
    ["unreadable", "x"],
    ["beyond the pole", "99"],
  ])("rejects that are %s fit in a small heap", (_name, latitude) => {
    const rows = Array.from({ length: 70_000 }, (_, i) => `${i},9,${i % 10 ? latitude : 50},aaaaaaaaaaaaaa\n`);
    const cwd = folder({ "in.csv": `id,lon,lat,name\n${rows.join("")}` });
    const args = ["convert", "in.csv", "out.csv", "--from", "EPSG:4326", "--to", "EPSG:3857", "--on-error", "skip"];
    const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=48" };
    expect(datumflow(args, { cwd, env }).status).toBe(3);
    const rejects = readLines(cwd, "out.rejects.ndjson");
    expect([rejects.length, rejects.at(-1).rejected]).toMatchObject([63_000, { feature: 70_000, line: 70_001 }]);
  });
});
