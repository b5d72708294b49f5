import { basename, resolve } from "node:path";
import { PendingFiles } from "../../pipelines/files/destination.js";
import { onFile } from "../../pipelines/files/system-errors.js";
import type { DesignResult } from "./design.js";

export function statementPath(prjPath: string): string {
  return prjPath.replace(/\.prj$/i, ".txt");
}

/** Writes the .prj and, beside it, the basis of coordinates: both or neither. */
export async function writeDesign(
  design: DesignResult,
  prjPath: string,
  overwrite: boolean | undefined,
): Promise<void> {
  const pending = await PendingFiles.begin({ path: resolve(prjPath), overwrite });
  try {
    await (await pending.create()).append(Buffer.from(design.prj));
    await (await pending.create(basename(statementPath(prjPath)))).append(Buffer.from(design.statement));
    await pending.finish();
    await onFile(prjPath, () => pending.publish());
  } finally {
    await pending.close();
  }
}
