// Hundreds of small inputs go in waves, on several threads, and hand their hidden folders on.
import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { SpareStagings, Staging } from "../../../pipelines/files/staging.js";
import { expandJob } from "../../../pipelines/job/expand.js";
import { CLI, folder } from "../../support/cli.js";
import { actionsOf, checksumsBelow, holding, migrateIn, pointFile, shapefile } from "../../support/holding.js";
import { tree } from "../../support/jobs.js";

/** Saarland and Baden-Württemberg have grids of their own, Hamburg has none, and the Mediterranean is off BeTA2007. */
const PLACES = [
  [3350000, 5470000],
  [3510000, 5400000],
  [3565000, 5935000],
];
const AT_SEA = [3500000, 4200000];

it("each gets the files, operation, notes and checksums that it gets by itself", async () => {
  const sheets = Array.from({ length: 156 }, (_, n) => {
    const name = `${n % 5 ? "a" : "b"}/${n}`;
    return n % 20 ? { [`${name}.geojson`]: pointFile(n === 7 ? AT_SEA : PLACES[n % 3], 31467) } : shapefile(name);
  });
  const [together, singly] = [0, 1].map(() => holding(Object.assign({}, ...sheets)));
  const record = await migrateIn(together, { workers: 2 });
  const expected = await migrateIn(singly, { concurrency: 1 });
  const told = ({ inputs }) =>
    inputs.map((one) => [one.status, one.operations, one.notes, one.warnings, one.error?.code]);
  expect(told(record)).toEqual(told(expected));
  expect(new Set(record.inputs.map(({ notes }) => String(notes))).size).toBeGreaterThan(2);
  expect(actionsOf(record)["a/7.geojson"]).toBe("failed");
  const written = checksumsBelow(join(together, "new"));
  expect(written).toEqual(checksumsBelow(join(singly, "new")));
  expect(
    Object.fromEntries(record.files.flatMap(({ output }) => (output ? [[output.path, output.sha256]] : []))),
  ).toEqual(written);
  expect(Object.fromEntries(record.files.map(({ path, sha256 }) => [path, sha256]))).toEqual(
    checksumsBelow(join(together, "old")),
  );
  expect(tree(join(together, "new")).filter((name) => name.includes(".datumflow"))).toEqual([]);
}, 30_000);

it.runIf(process.platform !== "win32")(
  "all are converted where few files may be open",
  () => {
    const dir = holding(Object.assign({}, ...Array.from({ length: 150 }, (_, n) => shapefile(`${n}`))));
    const command = [process.execPath, CLI, "convert", "old/*.shp", "new/{name}.shp", "--quiet"];
    const run = spawnSync("sh", ["-c", 'ulimit -n 100; exec "$@"', "sh", ...command], { cwd: dir, encoding: "utf8" });
    expect([run.status, run.stderr]).toEqual([0, ""]);
    expect(tree(join(dir, "new")).filter((name) => name.endsWith(".shp"))).toHaveLength(150);
  },
  30_000,
);

it("sidecars are not looked for in an empty folder, unless two outputs share a stem", async () => {
  const names = [...Array.from({ length: 100 }, (_, n) => `${n}`), "7.old"];
  const dir = folder({ ...Object.fromEntries(names.map((name) => [`${name}.geojson`, "{}"])), "used/5.qix": "" });
  const lone = async (output) => {
    const { groups } = await expandJob({ input: "*.geojson", output }, dir);
    return groups.filter(({ specs }) => specs[0].outputs[0].isAlone).length;
  };
  expect(await lone("new/{name}.shp")).toBe(99);
  expect(await lone(["new/{name}.shp", "new/{name}.csv"])).toBe(0);
  expect(await lone("used/{name}.shp")).toBe(0);
});

it("a hidden folder that is handed on locks its new output, and takes no other run's lock", async () => {
  const [dir, spares] = [folder({}), new SpareStagings()];
  const publish = async (name) => {
    const staging = await Staging.begin(join(dir, name), spares);
    mkdirSync(staging.pathFor(name));
    staging.publish([name], []);
    await staging.end();
  };
  await publish("a");
  const second = await Staging.begin(join(dir, "b"), spares);
  expect(tree(dir).filter((name) => !/[\\/]/.test(name))).toEqual([".b.datumflow", "a"]);
  await expect(Staging.begin(join(dir, "b"))).rejects.toMatchObject({ code: "output-busy" });
  await publish("c");
  onTestFinished(() => spares.close());
  await expect(Staging.begin(join(dir, "b"), spares)).rejects.toMatchObject({ code: "output-busy" });
  await second.end();
  expect(tree(dir)).toEqual(["a", "c"]);
});
