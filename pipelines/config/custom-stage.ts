import { isDeepStrictEqual } from "node:util";
import { propertiesOf, type Batch } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { deriveLayer, withRowsMoved } from "../../src/features/layer.js";
import type { Ledger } from "../../src/features/ledger.js";
import { fromPlainValue, toPlainValue } from "../../src/features/plain-values.js";
import { addGeometry, toFeature, type PlainFeature } from "../../src/features/plain.js";
import type { Stage } from "../../src/features/stage.js";
import type { Properties, Value } from "../../src/features/values.js";
import { CustomStage } from "./types.js";

export interface StageDefinition {
  /** Names the stage in errors and reports. */
  readonly name: string;
  /** Change it when the stage's results change, so that `skipUnchanged` runs its inputs again. */
  readonly version?: string | number;
  /**
   * Gets each feature in the CRS that reaches the stage. Gives the feature with its new geometry and properties, or
   * null to filter it out, or throws to reject it.
   */
  readonly transform: (feature: PlainFeature) => PlainFeature | null;
}

/** A value that the user's code left alone keeps its text: 1.50 stays 1.50. */
function updatedProperties(before: ReadonlyMap<string, Value>, after: PlainFeature["properties"]): Properties {
  const values = new Map<string, unknown>(Object.entries(after ?? {}));
  // An object lists integer-like keys first, so the old keys give the order.
  const names = new Set([...[...before.keys()].filter((name) => values.has(name)), ...values.keys()]);
  return new Map(
    Array.from(names, (name) => {
      const old = before.get(name);
      const isSame = old !== undefined && isDeepStrictEqual(toPlainValue(old), values.get(name));
      return [name, isSame ? old : fromPlainValue(values.get(name))];
    }),
  );
}

function applyToBatch({ transform }: StageDefinition, batch: Batch, ledger: Ledger): Batch {
  const builder = new GeometryBuilder();
  const properties = Array.from(batch.rows, (row, feature): Properties => {
    try {
      const result = transform(toFeature(batch, feature));
      if (result !== null && result?.type !== "Feature") {
        throw new Error("The transform must return a feature or null, and cannot be async.");
      }
      if (result === null) ledger.filter(row);
      const updated = updatedProperties(propertiesOf(batch, feature), result && result.properties);
      addGeometry(builder, result?.geometry);
      return updated;
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      const problem = { code: "custom-stage", reason, remedy: "Mend the feature, or the stage's transform." };
      ledger.reject(row, error instanceof DatumflowError ? error.fault : problem);
      builder.discardOpenFeature();
      addGeometry(builder, null);
      return new Map();
    }
  });
  return { ...batch, geometries: builder.finish(), properties };
}

/** Makes a stage of a function, for the `stages` of a config or for `stage()`. It runs in the calling thread. */
export function defineStage(definition: StageDefinition): CustomStage {
  const { name, version, transform } = definition;
  if (typeof transform !== "function") throw new TypeError("defineStage needs { name, transform(feature) }.");
  const stage: Stage = {
    name,
    summary: name,
    options: (zod) => zod.unknown(),
    plan: (_options, { layer }) => {
      const anything = { fields: [], openFields: true, geometryType: undefined, dimensions: undefined };
      return { layer: deriveLayer(withRowsMoved(layer), { shape: true, properties: true }, anything), params: null };
    },
    start: () => (batch, ledger) => applyToBatch(definition, batch, ledger),
  };
  return new CustomStage(stage, JSON.stringify([name, version, String(transform)]));
}
