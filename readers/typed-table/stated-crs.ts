import { sameCrs } from "../../src/crs/compare.js";
import { crsLabel } from "../../src/crs/label.js";
import type { Crs } from "../../src/crs/model.js";
import { parseCrsText } from "../../src/crs/parse.js";
import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";

function understood(text: string | undefined): Crs | undefined {
  try {
    return text === undefined ? undefined : parseCrsText(text);
  } catch (error) {
    if (error instanceof DatumflowError) return undefined;
    throw error;
  }
}

/** The CRS text of a file that may give both a code and a definition. As in GDAL, a known code decides. */
export function statedCrs(code: string | undefined, wkt: string | undefined, warn: Warn): string | undefined {
  const coded = understood(code);
  if (!coded) return wkt ?? code;
  const defined = understood(wkt);
  if (defined && !sameCrs(coded, defined)) {
    const both = `The file names ${crsLabel(coded)}, but its definition is that of ${crsLabel(defined)}.`;
    warn("crs-conflict", `${both} The code was taken; if that is wrong, give the CRS with --from.`);
  }
  return defined?.epoch === undefined ? code : `${code}@${defined.epoch}`;
}
