// A GeoPackage whose layers are in the target CRS is copied, with whatever else it holds in another.
import { Scratch } from "../../pipelines/files/scratch.js";
import type { Warning } from "../../src/features/ledger.js";
import { openPackage } from "../../src/formats/geopackage/database.js";
import { warnOfOtherSystems } from "../../writers/geopackage/rewrite/unmoved.js";

export async function warningsOfPackage(path: string): Promise<Warning[]> {
  const warnings: Warning[] = [];
  const scratch = new Scratch();
  try {
    const file = await openPackage(path, scratch.path());
    try {
      warnOfOtherSystems(file.database, (code, message) => void warnings.push({ code, message }));
    } finally {
      file.close();
    }
  } finally {
    scratch.remove();
  }
  return warnings;
}
