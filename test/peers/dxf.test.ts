// Drawings before and after, as ezdxf reads them, against where PROJ puts their points.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { folder, ROOT } from "../support/cli.js";
import { python } from "../support/python.js";
import { convert } from "../support/run.js";

const DRAWINGS = join(TEST_DATA, "dxf");
const LOCAL = "+proj=tmerc +lat_0=50 +lon_0=11.5 +ellps=GRS80 +towgs84=0,0,0";
const SURVEYS = { "JUff_acad2010.dxf": "EPSG:31468", "BadMuskau_DGM.dxf": "EPSG:5650" };
const MILLIMETRE = 0.001;

const ezdxf = (...args) => python([join(ROOT, "test/peers/dxf.py"), ...args]);

/** Converts each `[path, source]`, checks what must hold for all, and gives ezdxf's findings with each report. */
async function check(drawings, target = "EPSG:25832") {
  const dir = folder();
  const cases = drawings.map(([old, source], index) => ({ old, new: join(dir, `${index}.dxf`), source, target }));
  const reports = [];
  for (const one of cases) {
    reports.push(await convert({ path: one.old, crs: one.source }, one.new, { to: target, onError: "skip" }));
  }
  const results = JSON.parse(ezdxf("compare", JSON.stringify(cases), join(ROOT, "data")));
  return results.map((result, index) => {
    const { old } = cases[index];
    const [input] = reports[index].inputs;
    expect.soft(result.sameEntities, old).toBe(true);
    expect.soft(result.audits[1], old).toEqual(result.audits[0]);
    expect.soft(result.points, old).toBeGreaterThan(0);
    // Arcs that stand upright, 2 km wide, where the plane is stretched by 0.4 % and heights are not, cannot stay arcs.
    if (old.endsWith("LWPOLYLINE-OCS.dxf")) {
      expect(input.warnings.map(({ message }) => message).join()).toMatch(/LWPOLYLINE keep their shape.* 0\.01 m/);
      expect(result.gaps.ARC).toBeLessThan(0.01);
      delete result.gaps.ARC;
    }
    for (const [type, gap] of Object.entries(result.gaps)) expect.soft(gap, `${old}: ${type}`).toBeLessThan(MILLIMETRE);
    expect.soft(input.counts.rejected, old).toBe(old.endsWith("uncommon.dxf") ? 1 : 0);
    return result;
  });
}

test("real surveys keep their entities, and their sheets show what they did", async () => {
  const results = await check(Object.entries(SURVEYS).map(([name, crs]) => [join(DRAWINGS, name), crs]));
  expect(results.map(({ viewports }) => viewports.length)).toEqual([1, 1]);
  for (const { viewports } of results) expect(viewports[0]).toBeLessThan(MILLIMETRE);
});

test("samples of blocks, hatches, dimensions and mirrored axes lie where PROJ puts them", async () => {
  const names = readdirSync(DRAWINGS).filter((name) => /\.dxf$/i.test(name) && !(name in SURVEYS));
  expect(names).toHaveLength(18);
  await check(names.map((name) => [join(DRAWINGS, name), LOCAL]));
});

test("so do plans inside blocks, flat arcs, patterns and leaders, in text and binary, R12 and 2018", async () => {
  const dir = folder();
  ezdxf("draw", dir);
  const results = await check(
    readdirSync(dir).map((name) => [join(dir, name), "EPSG:31467"]),
    "EPSG:25833",
  );
  expect(results).toHaveLength(4);
  expect(results.flatMap(({ viewports }) => viewports)).toEqual([expect.closeTo(0, 3), expect.closeTo(0, 3)]);
});
