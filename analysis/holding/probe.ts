// Opens what may be a dataset, to tell whether it has coordinates.
import type { InputConfig } from "../../pipelines/config/types.js";
import { extensionOf } from "../../pipelines/files/format-choice.js";
import { descriptorOf } from "../../pipelines/formats.js";
import type { Input } from "../../pipelines/input/input.js";
import { DatumflowError } from "../../src/features/errors.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { COORDINATE_TABLE, POINT_LIST, RASTER, type Foreign } from "./foreign.js";
import type { Recognised } from "./recognise.js";

export type Dataset = Extract<Recognised, { kind: "dataset" }>;

/** These say that there are coordinates, although it is not clear which, or in what system. */
const DOUBTS = /^(ambiguous-|missing-crs|bad-coordinate|several-|swapped-)/;

/** Whether a layer has coordinates, or states a CRS for those that it may get. */
export async function isGeodata(input: Input, { isDoubtful }: Dataset, { path }: InputConfig): Promise<boolean> {
  const { layer, opened, format } = input;
  const isPart = descriptorOf(format).sidecars?.parts.includes(extensionOf(path));
  if (opened.coordinateFields) {
    const reason = `The fields ${opened.coordinateFields.join(" and ")} seem to hold coordinates.`;
    throw new DatumflowError({ code: "coordinates-in-fields", reason, remedy: COORDINATE_TABLE.remedy });
  }
  if (isPart || layer.isAttributeTable || layer.geometryType === NULL_GEOMETRY) return false;
  const statesCrs = layer.crsText !== undefined && !opened.crsIsDefault;
  if (statesCrs || (layer.geometryType !== undefined && !layer.isEmpty && isDoubtful)) return true;
  for await (const { batch, ledger } of input.decoded()) {
    // A bad record may have coordinates too.
    if (batch.geometries.xy.length || (!isDoubtful && ledger.rejected.size)) return true;
  }
  return false;
}

/** What a file is that has no coordinates that can be read. Undefined for a damaged dataset. */
export function natureWithout(dataset: Dataset, error?: unknown): Foreign | "other" | undefined {
  if (error === undefined) return dataset.isPointList ? POINT_LIST : "other";
  if (!(error instanceof DatumflowError) || DOUBTS.test(error.code)) return undefined;
  if (error.code === "no-layer" && /tiles/.test(error.fault.remedy)) return RASTER;
  if (error.code === "coordinates-in-fields") return COORDINATE_TABLE;
  if (error.code.startsWith("empty-")) return "other";
  return dataset.isPointList ? POINT_LIST : dataset.isDoubtful ? "other" : undefined;
}
