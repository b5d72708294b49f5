// Every current projected EPSG system that the installed PROJ knows, at five points across its area.
import { join } from "node:path";
import { expect, test } from "vitest";
import { crsByCode, rowByCode } from "../../src/crs/registry/registry.js";
import { UsageError } from "../../src/features/errors.js";
import { conversion, groundGap, planeGap } from "../geodesy/projections/support.js";
import { ROOT } from "../support/cli.js";
import { askPython } from "../support/python.js";

const MILLIMETRE = 0.001;

async function verdictOn(code, rows) {
  let system;
  try {
    system = await conversion(code);
  } catch (error) {
    if (error instanceof UsageError && error.code === "unsupported-projection") return "refused";
    throw error;
  }
  if (rows.length === 0) return "computed here but not by PROJ";
  const metres = crsByCode(code).unit.factor;
  let verdict = "agrees";
  for (const [longitude, latitude, x, y, ...projBack] of rows) {
    const back = system.inverse(x, y);
    const gaps = [
      planeGap(system.forward(longitude, latitude), [x, y]) * metres,
      groundGap([longitude, latitude], back),
    ];
    if (!gaps.every((gap) => gap <= MILLIMETRE)) return "wrong";
    if (groundGap(back, projBack) > MILLIMETRE) verdict = "agrees, but PROJ misses its own starting point";
  }
  return verdict;
}

test("at least 99 % agree with PROJ to 1 mm both ways, and none is wrong", async () => {
  const script = join(ROOT, "test/peers/projection-sweep.py");
  const systems = askPython([script]);
  const current = Object.keys(systems).filter((code) => !rowByCode(code).deprecated);
  const byVerdict = {};
  for (const code of current) (byVerdict[await verdictOn(`EPSG:${code}`, systems[code])] ??= []).push(code);
  for (const [verdict, codes] of Object.entries(byVerdict)) {
    console.log(`${codes.length} of ${current.length}: ${verdict}`, codes.length < 30 ? codes.join(" ") : "");
  }
  expect(byVerdict.wrong).toBeUndefined();
  expect(current.length).toBeGreaterThan(5000);
  expect(byVerdict.agrees.length / current.length).toBeGreaterThanOrEqual(0.99);
});
