import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { migrate } from "../../../index.js";
import { datumflow } from "../../support/cli.js";
import { ntv2 } from "../../support/grids.js";
import { actionsOf, checksumsBelow, holding, IN_GK3, migrateIn, pointFile } from "../../support/holding.js";
import { shapefile, zipOf } from "../../support/holding.js";
import { parcels, readJson, tree } from "../../support/jobs.js";

const LATTICE = { west: 5, south: 47, step: 1, columns: 11, rows: 9, at: () => [-4, -4] };
const operationsOf = ({ inputs }) => inputs.map(({ operations }) => operations[0].name);

it("uses --grid only for the datum that it serves", async () => {
  const dir = holding({
    "dhdn.geojson": pointFile(IN_GK3, 31467),
    "gps.geojson": pointFile([9.49, 51.31]),
    "pulkovo.geojson": pointFile([4470000, 5700000], 2398),
    "zone33.geojson": pointFile([300000, 5700000], 25833),
  });
  writeFileSync(join(dir, "state.gsb"), ntv2([LATTICE], { from: "DHDN90", to: "ETRS89" }));
  const report = await migrateIn(dir, { grid: "state.gsb", verify: true });
  expect(operationsOf(report).map((name) => name.includes("state.gsb"))).toEqual([true, false, false, false]);
  const unserved = report.toDo.filter(({ code }) => code === "grid-not-used").flatMap(({ files }) => files);
  expect([unserved, report.verification.equal]).toEqual([["gps.geojson", "pulkovo.geojson"], true]);

  writeFileSync(join(dir, "mute.gsb"), ntv2([LATTICE]));
  await expect(migrateIn(dir, { grid: "mute.gsb", overwrite: true })).rejects.toMatchObject({ code: "ambiguous-grid" });
  const presumed = await migrateIn(dir, { grid: "mute.gsb", overwrite: true, exclude: "pulkovo.*" });
  expect(operationsOf(presumed).map((name) => name.includes("mute.gsb"))).toEqual([true, false, false]);
});

it("never writes to the old folder", async () => {
  const baseDir = holding({ "sub/a.txt": "x" });
  symlinkSync("old", join(baseDir, "alias"));
  for (const target of ["old", "old/new", "alias/new", "."])
    await expect(migrate("old", target, { to: 25832, baseDir })).rejects.toMatchObject({ code: "output-is-input" });
  await expect(migrateIn(baseDir, { report: "old/r.json" })).rejects.toMatchObject({ code: "output-is-input" });
  mkdirSync(join(baseDir, "new"));
  symlinkSync("../old/sub", join(baseDir, "new/sub"));
  await expect(migrateIn(baseDir, { overwrite: true })).rejects.toMatchObject({ code: "output-is-link" });
  expect(tree(join(baseDir, "old"))).toEqual(["sub", join("sub", "a.txt")]);
});

it("replaces nothing unasked, and takes up an earlier run", async () => {
  const others = { "a.shp.xml": "<metadata/>", "a.csv": `x,y\n${IN_GK3}\n`, "b.zip": await zipOf(shapefile("b")) };
  const dir = holding({ ...shapefile("a"), ...others });
  expect((await migrateIn(dir, { dryRun: true, report: "r.json" })).status).toBe("planned");
  expect(["new", "r.json"].filter((name) => existsSync(join(dir, name)))).toEqual([]);
  await migrateIn(dir);
  const first = checksumsBelow(join(dir, "new"));
  await expect(migrateIn(dir)).rejects.toMatchObject({ code: "output-exists" });
  for (const options of [{ overwrite: true }, { skipUnchanged: true }, { skipUnchanged: true }]) {
    expect((await migrateIn(dir, options)).status).toBe("done");
    expect(checksumsBelow(join(dir, "new"))).toEqual(first);
  }
  expect((await migrateIn(dir, { skipUnchanged: true })).files.filter(({ unchanged }) => unchanged)).toHaveLength(7);
  writeFileSync(join(dir, "new/a.shp.xml"), "edited by hand");
  expect(actionsOf(await migrateIn(dir, { skipUnchanged: true }))["a.shp.xml"]).toBe("failed");
  expect(readFileSync(join(dir, "new/a.shp.xml"), "utf8")).toBe("edited by hand");
});

it("--verify finds an output that is not what its input gives", async () => {
  const dir = holding({ "a.geojson": pointFile(IN_GK3, 31467) });
  const path = join(dir, "new/a.geojson");
  const onInput = () => writeFileSync(path, readFileSync(path, "utf8").replace("534012.64", "534012.65"));
  const report = await migrateIn(dir, { verify: true, onInput });
  expect(report).toMatchObject({ status: "differs", toDo: [{ kind: "differs", files: ["a.geojson"] }] });
  expect(report.verification.maxDistance).toBeCloseTo(0.01, 3);
});

it("the command sums up, writes the record, and exits with 3 where something is left", () => {
  const cwd = holding({ "a.geojson": parcels(3, { bad: [2] }), "<b>.dwg": "AC1027\0" });
  const flags = ["--to", "25832", "--on-error", "skip", "--verify", "--report", "r.json", "--report", "r.html"];
  const { status, stderr } = datumflow(["migrate", "old", "new", ...flags], { cwd });
  expect([status, stderr]).toEqual([
    3,
    expect.stringMatching(/1 transformed, 1 not migrated[^]*by hand:\nnot migrated: <b>/),
  ]);
  expect(readJson(cwd, "r.json")).toMatchObject({ counts: { rejected: 1 }, verification: { equal: true } });
  const page = readFileSync(join(cwd, "r.html"), "utf8");
  expect(page).toMatch(/Left to do by hand[^]*&lt;b&gt;\.dwg[^]*<svg[^]*BETA2007/);
  expect(page).toContain(readJson(cwd, "r.json").files[1].output.sha256);
});
