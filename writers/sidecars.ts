// The .prj and .csvt beside a table or drawing, which cannot hold its CRS or types itself.
import { sidecarName, type SidecarKind } from "../src/formats/csv/sidecars.js";
import type { Destination, WriteContext } from "../src/formats/writer.js";

/** On one line, which is all that GDAL reads. */
export async function prjText({ layer: { crs, crsText } }: WriteContext): Promise<string | undefined> {
  if (!crs) return crsText?.replace(/\s*[\r\n]\s*/g, " ");
  const { toWkt1, toWkt2 } = await import("../src/crs/format.js");
  // The older form, which more programs read, has no place for an ellipsoidal height or an epoch.
  return crs.ellipsoidalHeight || crs.epoch !== undefined ? toWkt2(crs) : toWkt1(crs);
}

export async function writeSidecar(
  kind: SidecarKind,
  line: string,
  destination: Destination,
  context: WriteContext,
): Promise<void> {
  const file = await destination.create(sidecarName(context, kind));
  await file.append(Buffer.from(`${line}\n`));
}

/** The names that the sidecar of the output `name` has now, or may have from an earlier run. */
export function sidecarNames(kind: SidecarKind, name: string, context: WriteContext): string[] {
  return [...new Set([sidecarName(context, kind), `${name}.${kind}`])];
}
