import { readFileSync } from "node:fs";
import { join } from "node:path";
import { withInput } from "../../../pipelines/input/input.js";
import { toFeatures } from "../../../src/features/plain.js";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";

/** All that the reader makes of the file at `path`; `features` holds those that were not rejected. */
export async function readFile(path, options = {}, chunkSize = undefined) {
  const [features, rejected, warnings, said] = [[], [], [], []];
  const notes = { warn: (code) => warnings.push(code), say: (line) => said.push(line) };
  return withInput({ path, ...options }, notes, async (input) => {
    for await (const { batch, ledger, locate } of input.decoded({ chunkSize })) {
      for (const [row, feature] of toFeatures(batch).entries()) {
        if (ledger.rejected.has(row)) rejected.push({ ...ledger.rejected.get(row), ...locate(row) });
        else features.push(feature);
      }
      for (const { code } of ledger.warnings.values()) if (!warnings.includes(code)) warnings.push(code);
    }
    const points = features.map(({ geometry }) => geometry?.coordinates ?? null);
    const rows = features.map(({ properties }) => ({ ...properties }));
    return { features, points, rows, rejected, warnings, said, layer: input.layer };
  });
}

export function read(content, options = {}, sidecars = {}) {
  return readFile(join(folder({ "in.csv": content, ...sidecars }), "in.csv"), options);
}

/** Converts the first of `files` to CSV. */
export async function write(files, { input, output, name = "out.csv", ...extra } = {}) {
  const dir = folder(files);
  const path = join(dir, name);
  const report = await convert({ path: join(dir, Object.keys(files)[0]), ...input }, { path, ...output }, extra);
  const bytes = readFileSync(path);
  return { dir, path, bytes, text: bytes.toString(), report };
}

export const collection = (...features) => JSON.stringify({ type: "FeatureCollection", features });
