import { readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { SourceCopy } from "../../../writers/geopackage/rewrite/source-copy.js";
import { folder } from "../../support/cli.js";

function begun() {
  const dir = folder({ source: "aabbccddeeffg" });
  const [source, target] = ["source", "target"].map((name) => join(dir, name));
  const copy = new SourceCopy(source, target, () => undefined);
  copy.put({ numbers: [5, 2, 3], size: 2 }, Buffer.from("EEBBCC and more"));
  return { source, target, copy };
}

it("copies all but the new pages", async () => {
  const { target, copy } = begun();
  await copy.complete();
  expect(readFileSync(target, "utf8")).toBe("aaBBCCddEEffg");
});

it("fails if the source has become shorter meanwhile", async () => {
  const { source, copy } = begun();
  truncateSync(source, 12);
  await expect(copy.complete()).rejects.toMatchObject({ code: "input-changed" });
});
