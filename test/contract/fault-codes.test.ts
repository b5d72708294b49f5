import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "../support/cli.js";
import { faultCodesInSource } from "../support/fault-codes.js";

it("the type FaultCode has every code that the source raises", () => {
  const declared = readFileSync(join(ROOT, "src/features/fault-codes.ts"), "utf8");
  const raised = faultCodesInSource();
  expect(raised).toEqual(expect.arrayContaining(["off-grid", "bad-argument", "zone-mismatch"]));
  expect(raised.filter((code) => !declared.includes(`"${code}"`))).toEqual([]);
});
