// An input's CRS and epoch: as the config states them, or else as the file does.
import { sameCrs } from "../../src/crs/compare.js";
import { crsLabel } from "../../src/crs/format.js";
import { horizontalCrsOf } from "../../src/crs/identify.js";
import type { Crs } from "../../src/crs/model.js";
import { parseCrs, parseCrsText } from "../../src/crs/parse.js";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { UNCHANGED, type Layer } from "../../src/features/layer.js";
import type { Warn } from "../../src/features/ledger.js";
import type { OpenInput } from "../../src/formats/reader.js";
import { unknownField } from "../../src/formats/known-fields.js";
import { parseEpoch } from "../../src/geodesy/epoch.js";
import type { InputConfig } from "../config/types.js";

type Described = Pick<OpenInput, "layer" | "crsIsDefault">;
type Stated = Pick<InputConfig, "crs" | "epoch" | "epochField" | "curveTolerance">;

function crsOfFile(text: string | undefined, warn: Warn): Crs | undefined {
  if (text === undefined) return undefined;
  try {
    return parseCrsText(text, { warn });
  } catch (error) {
    if (!(error instanceof DatumflowError)) throw error;
    warn("unreadable-crs", `The CRS that the file states is not understood. ${error.fault.reason}`);
    return undefined;
  }
}

function systemOf(input: Described, stated: Stated, baseDir: string, warn: Warn): Pick<Layer, "crs" | "crsText"> {
  const { crsText } = input.layer;
  if (stated.crs === undefined) return { crs: crsOfFile(crsText, warn), crsText };
  const crs = parseCrs(stated.crs, { baseDir, warn });
  const own = input.crsIsDefault ? undefined : crsOfFile(crsText, () => undefined);
  // Saying what Z means adds to a file's 2D system, and does not contradict it.
  if (own && !sameCrs(own, crs) && !sameCrs(own, horizontalCrsOf(crs))) {
    warn("crs-overridden", `The file states ${crsLabel(own)}, but it is read as ${crsLabel(crs)}, as you asked.`);
  }
  return { crs, crsText: undefined };
}

function epochOf({ epoch, epochField }: Stated, { fields, openFields }: Described["layer"]): Layer["epoch"] {
  const refuse = (reason: string, remedy: string): UsageError => new UsageError({ code: "bad-epoch", reason, remedy });
  if (epochField !== undefined) {
    if (epoch !== undefined) throw refuse("Both an epoch and an epoch field are given.", "Give only one of them.");
    if (openFields || fields.some(({ name }) => name === epochField)) return { field: epochField };
    throw unknownField(
      epochField,
      fields.map(({ name }) => name),
    );
  }
  if (epoch === undefined) return undefined;
  const year = parseEpoch(epoch);
  if (!Number.isNaN(year)) return year;
  throw refuse(`"${epoch}" is not an epoch.`, "Give a decimal year such as 2021.5, or a date such as 2021-07-02.");
}

export function inputLayer(input: Described, name: string, stated: Stated, baseDir: string, warn: Warn): Layer {
  const system = systemOf(input, stated, baseDir, warn);
  const epoch = epochOf(stated, input.layer) ?? system.crs?.epoch;
  return {
    ...input.layer,
    name: input.layer.name ?? name,
    inputName: name,
    ...system,
    epoch,
    curveTolerance: stated.curveTolerance,
    changed: UNCHANGED,
  };
}
