// Copies a drawing, with the positions, directions and sizes that follow from the transformed points.
import type { Batch } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import { firstVertex, type Geometries } from "../../src/features/geometries.js";
import type { Layer } from "../../src/features/layer.js";
import type { Ledger } from "../../src/features/ledger.js";
import { isSameUnit, METRES_PER_RADIAN, UNITS } from "../../src/formats/dxf/drawing.js";
import { Edits } from "../../src/formats/dxf/edits.js";
import { EntityFault } from "../../src/formats/dxf/entity.js";
import { definitionOf } from "../../src/formats/dxf/geodata.js";
import { Motion, type Target } from "../../src/formats/dxf/motion.js";
import type { DxfNative } from "../../src/formats/dxf/native.js";
import { problemOf, type DxfRecords } from "../../src/formats/dxf/records.js";
import type { WriteContext, Writer } from "../../src/formats/writer.js";
import { prjText, sidecarNames, writeSidecar } from "../sidecars.js";

interface Plan {
  readonly target: Target;
  readonly decimals: number | null;
  readonly isChanged: boolean;
}

/** A nanometre, so that what met before still meets for a CAD program. */
const DECIMALS = 9;
const TOLERATED_METRES = 0.001;

/** Answers with the transformed points, in the order in which they were gathered. */
class Replaying extends Motion {
  next = 0;

  constructor(
    { drawing }: DxfRecords,
    target: Target,
    edits: Edits,
    private readonly geometries: Geometries,
  ) {
    super(drawing, target, edits);
  }

  point(): void {
    const { geometries, offset } = this;
    const { scale } = this.target;
    const vertex = this.next++;
    this.x = geometries.xy[2 * vertex] / scale - offset[0];
    this.y = geometries.xy[2 * vertex + 1] / scale - offset[1];
    this.z = (geometries.z?.[vertex] ?? 0) / (this.drawing.ownUnit ? this.drawing.scale : 1) - offset[2];
  }
}

function moveAll({ rows, geometries }: Batch, records: DxfRecords, motion: Replaying, ledger: Ledger): void {
  rows.forEach((row, feature) => {
    const { entity, move, offset } = records.rows[row];
    motion.offset = offset;
    motion.deviation = 0;
    motion.hasStalePicture = false;
    try {
      move(entity, motion);
    } catch (error) {
      if (!(error instanceof EntityFault)) throw error;
      throw new DatumflowError({ ...problemOf(entity, error), feature: row + 1, line: records.line(row) });
    }
    if (motion.next !== firstVertex(geometries, feature + 1)) {
      throw new Error(`A ${entity.type} asked for other points than it was given.`);
    }
    if (motion.deviation > TOLERATED_METRES * motion.target.metre) {
      const limit = 10 ** Math.ceil(Math.log10(motion.deviation / motion.target.metre));
      const message = `Entities of the type ${entity.type} keep their shape, and so lie up to ${limit} m from their exact image in places. Explode or divide them first if that matters.`;
      ledger.warn("shape-kept", message);
    }
    if (motion.hasStalePicture) {
      const message = `Entities of the type ${entity.type} carry a stored picture, which viewers that cannot draw them show at the old place. Saving in a CAD program renews it.`;
      ledger.warn("stored-picture", message);
    }
  });
  const followed = rows.filter((row) => row >= records.firstAuxiliaryRow).length;
  const stayed = records.rows.length - records.firstAuxiliaryRow - followed;
  if (stayed > 0)
    ledger.warn("view-stays", "Views or extents that could not be transformed were left as they are.", stayed);
}

/** What GEODATA should say of the new system: its EPSG code, else WKT, or nothing if it has none. */
async function definitionFor({ crs }: Layer): Promise<string> {
  if (!crs || crs.kind === "engineering") return "";
  const code = /^EPSG:(\d+)/.exec(crs.id ?? "")?.[1];
  if (code && crs.kind === "projected") return definitionOf(code);
  return (await import("../../src/crs/format.js")).toWkt1(crs).replace(/[^ -~]/g, "_");
}

async function planTarget({ layer, warn }: WriteContext): Promise<Target> {
  const { crs, changed } = layer;
  const { units, statesCrs } = layer.native as DxfNative;
  const isAngle = crs?.kind === "geographic";
  const factor = crs?.unit.factor ?? units?.crs ?? 1;
  const definition = statesCrs && changed.xy ? await definitionFor(layer) : undefined;
  if (definition) {
    warn(
      "geodata-restated",
      "GEODATA now names the new system. If the CAD program does not take it, assign the system there.",
    );
  }
  if (isAngle) return { scale: 1, metre: 1 / (factor * METRES_PER_RADIAN), definition, unitCode: units?.crs && 0 };
  if (units?.own) return { scale: units.own / factor, metre: 1 / units.own, definition };
  if (!units || isSameUnit(units.crs ?? 0, factor)) return { scale: 1, metre: 1 / factor, definition };
  const message = `The drawing's unit becomes the ${crs?.unit.name}. Its linetype scales and its text and dimension styles keep their numbers.`;
  warn("drawing-units", message);
  const unitCode = UNITS.find(({ metres }) => isSameUnit(metres, factor))?.code ?? 0;
  return { scale: 1, metre: 1 / factor, definition, unitCode };
}

export const writer: Writer<Plan, null> = {
  async plan(context) {
    const { crs, changed } = context.layer;
    const decimals = crs?.kind === "geographic" ? null : DECIMALS;
    return { target: await planTarget(context), decimals, isChanged: changed.xy || changed.z };
  },

  encoder({ target, decimals, isChanged }) {
    const edits = new Edits(decimals);
    return (batch, ledger) => {
      const records = batch.records as DxfRecords;
      edits.reset(records.tags);
      if (isChanged) moveAll(batch, records, new Replaying(records, target, edits, batch.geometries), ledger);
      const body = edits.apply(records.tags);
      return { bytes: records.lead.length > 0 ? [Uint8Array.from(records.lead), body] : [body], meta: null };
    };
  },

  async assembler(_plan, destination, context) {
    const file = await destination.create();
    const crsText = context.path === "-" ? undefined : await prjText(context);
    if (crsText) await writeSidecar("prj", crsText, destination, context);
    return {
      async add({ bytes }) {
        for (const part of bytes) await file.append(part);
      },
      finish: () => Promise.resolve(),
    };
  },

  sidecars: (name, _options, context) => sidecarNames("prj", name, context),
};
