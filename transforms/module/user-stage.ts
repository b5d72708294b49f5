// Runs a user's function on the features of a batch, as plain GeoJSON.
import { isDeepStrictEqual } from "node:util";
import { propertiesOf, type Batch } from "../../src/features/batch.js";
import { DatumflowError, type Problem } from "../../src/features/errors.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { deriveLayer, withRowsMoved, type Layer } from "../../src/features/layer.js";
import type { Ledger } from "../../src/features/ledger.js";
import { fromPlainValue, toPlainValue } from "../../src/features/plain-values.js";
import { addGeometry, toFeature, type PlainFeature } from "../../src/features/plain.js";
import type { AsyncApply, UserStage } from "../../src/features/stage.js";
import type { Properties, Value } from "../../src/features/values.js";

type Result = PlainFeature | readonly PlainFeature[] | null;

export interface StageDefinition {
  /** Names the stage in errors and reports. */
  readonly name: string;
  /** Change it when the stage's results change, so that `skipUnchanged` runs its inputs again. */
  readonly version?: string | number;
  /**
   * Gets each feature in the CRS that reaches the stage. Gives the feature with its new geometry and properties, or
   * several, or null to filter it out, or throws to reject it. It may be async.
   */
  readonly transform: (feature: PlainFeature, options?: Record<string, unknown>) => Result | PromiseLike<Result>;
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

function featuresOf(result: Result): readonly PlainFeature[] {
  const features = (result === null ? [] : [result].flat()) as (PlainFeature | undefined)[];
  if (features.every((one): one is PlainFeature => one?.type === "Feature")) return features;
  throw new Error("The transform must return a feature, an array of features, or null.");
}

function problemOf(error: unknown): Problem {
  if (error instanceof DatumflowError) return error.fault;
  const reason = error instanceof Error ? error.message : String(error);
  return { code: "custom-stage", reason, remedy: "Mend the feature, or the stage's transform." };
}

function isPromise(result: Result | PromiseLike<Result>): result is PromiseLike<Result> {
  return typeof (result as Partial<PromiseLike<Result>> | null)?.then === "function";
}

/** The function gets one feature at a time, in order, also if it is async. */
export function startUserStage(transform: StageDefinition["transform"], options?: Record<string, unknown>): AsyncApply {
  return async (batch: Batch, ledger: Ledger): Promise<Batch> => {
    const builder = new GeometryBuilder();
    const rows: number[] = [];
    const properties: Properties[] = [];
    const add = (row: number, geometry: PlainFeature["geometry"], values: Properties): void => {
      addGeometry(builder, geometry);
      rows.push(row);
      properties.push(values);
    };
    for (const [feature, row] of batch.rows.entries()) {
      try {
        const result = transform(toFeature(batch, feature), options);
        const features = featuresOf(isPromise(result) ? await result : result);
        if (features.length === 0) ledger.filter(row);
        const before = propertiesOf(batch, feature);
        for (const one of features) add(row, one.geometry, updatedProperties(before, one.properties));
      } catch (error) {
        ledger.reject(row, problemOf(error));
        builder.discardOpenFeature();
      }
      // The runner takes out what the ledger names.
      if (rows.at(-1) !== row) add(row, null, new Map());
    }
    return { ...batch, geometries: builder.finish(), rows: Uint32Array.from(rows), properties };
  };
}

export function layerAfterUserStage(layer: Layer): Layer {
  const anything = { fields: [], openFields: true, geometryType: undefined, dimensions: undefined };
  return deriveLayer(withRowsMoved(layer), { shape: true, properties: true }, anything);
}

export function userStage({ name, transform }: StageDefinition): UserStage {
  return {
    name,
    summary: name,
    isUsersOwn: true,
    options: (zod) => zod.unknown(),
    plan: (_options, { layer }) => ({ layer: layerAfterUserStage(layer), params: null }),
    start: () => startUserStage(transform),
  };
}
