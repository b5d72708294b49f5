// Between batches and plain GeoJSON features, so that a user's own code, or Turf, can stand between two streams.
import { Transform } from "node:stream";
import type { Feature, GeoJsonProperties, Geometry } from "geojson";
import type { Batch } from "../../src/features/batch.js";
import { DatumflowError, placed, UsageError } from "../../src/features/errors.js";
import { extentOf } from "../../src/features/geometries.js";
import { UNCHANGED, type Layer } from "../../src/features/layer.js";
import { Ledger } from "../../src/features/ledger.js";
import * as plain from "../../src/features/plain.js";
import { crsTextOf } from "../../src/formats/geojson/crs-member.js";
import { chordingOf, withChords } from "../../src/geometry/chording.js";
import { checkConfig } from "../config/check.js";
import type { InputConfig, WithCodes } from "../config/types.js";
import { inputLayer } from "../input/input-layer.js";
import { advance, type Offset } from "../input/position.js";
import { badArgument, checkOptions } from "./arguments.js";
import { asFeatureBatch, FeatureBatch, StreamLog, type Origin, type StreamOptions } from "./feature-batch.js";

const BATCH_FEATURES = 2000;
const OPEN = { fields: [], openFields: true };

/** Where features, and their geometries, were taken from. */
const origins = new WeakMap<object, Origin>();

/** A stream of GeoJSON features. Of several signatures, a call takes the first and `pipeline` infers from the last. */
export type FeatureStream<Item> = {
  [Symbol.asyncIterator](): NodeJS.AsyncIterator<Item>;
  toArray(options?: { signal?: AbortSignal }): Promise<Item[]>;
  read(size?: number): Item | null;
  on(event: "data", listener: (feature: Item) => void): FeatureStream<Item>;
} & Transform &
  AsyncIterable<Item>;

/** Batches in, GeoJSON features out, with coordinates in the CRS that reaches it. Arcs become chords. */
export function toFeatures<
  Shape extends Geometry | null = Geometry | null,
  Properties = NonNullable<GeoJsonProperties>,
>(options: Pick<StreamOptions, "onWarning"> = {}): FeatureStream<Feature<Shape, Properties>> {
  checkOptions("toFeatures", options);
  const log = new StreamLog(options);
  return new Transform({
    objectMode: true,
    writableHighWaterMark: 1,
    transform(item: unknown, _encoding, done) {
      const ledger = new Ledger();
      let origin: Origin, batch: Batch;
      try {
        const given = asFeatureBatch(item);
        const { offset } = given;
        origin = given.origin;
        batch = withChords(given.batch, chordingOf(origin.layer), "GeoJSON has no curves", ledger);
        log.settle(ledger, batch, offset);
      } catch (error) {
        return done(error as Error);
      }
      for (const feature of plain.toFeatures(batch)) {
        origins.set(feature, origin).set(feature.geometry ?? feature, origin);
        this.push(feature);
      }
      done();
    },
  });
}

export type FromFeaturesOptions = WithCodes<Pick<InputConfig, "crs" | "epoch" | "epochField">> &
  Pick<StreamOptions, "onWarning">;

function layerOf(
  features: readonly plain.PlainFeature[],
  known: Layer | undefined,
  options: FromFeaturesOptions,
): Layer {
  const { warn } = new StreamLog(options);
  // The lines of our own NDJSON state their CRS.
  const member = (features.at(0) as { crs?: unknown } | undefined)?.crs;
  const crsText = member === undefined ? "OGC:CRS84" : (crsTextOf(JSON.stringify(member)) ?? undefined);
  const stated = inputLayer(
    { layer: { ...OPEN, crsText }, crsIsDefault: member === undefined },
    "features",
    { ...options, crs: options.crs?.toString() },
    ".",
    warn,
  );
  if (options.crs !== undefined || member !== undefined) return stated;
  if (known) {
    const changed = { ...UNCHANGED, xy: known.changed.xy, z: known.changed.z };
    return { ...OPEN, name: known.name, crs: known.crs, epoch: stated.epoch ?? known.epoch, changed };
  }
  const extent = extentOf(plain.fromFeatures(features).geometries.xy);
  if (extent?.some((value) => Math.abs(value) > 360)) {
    const reason = "The features' coordinates are not the WGS 84 degrees that GeoJSON implies.";
    throw new DatumflowError({
      code: "missing-crs",
      reason,
      remedy: 'Say what they are: fromFeatures({ crs: "EPSG:25832" }).',
    });
  }
  return stated;
}

/** Stages are planned on the first batch: a stream cannot be read ahead. */
function originOf(first: readonly plain.PlainFeature[], isAll: boolean, options: FromFeaturesOptions): Origin {
  async function* scan(): ReturnType<Origin["scan"]> {
    const reason = "The stage must see all features before the first, which a long stream of features does not allow.";
    if (!isAll)
      throw new UsageError({ code: "needs-whole-input", reason, remedy: "Read them from a file with read()." });
    yield plain.fromFeatures(first);
  }
  const known = first.map((one) => origins.get(one) ?? origins.get(one.geometry ?? one)).find(Boolean);
  const layer = layerOf(first, known?.layer, options);
  return { layer, files: known?.files ?? [], sample: async () => [plain.fromFeatures(first)], scan };
}

/** GeoJSON features in, batches out. Their CRS is `crs`, the first one's own, the one `toFeatures` gave, or WGS 84. */
export function fromFeatures(options: FromFeaturesOptions = {}): Transform {
  checkOptions("fromFeatures", options);
  let features: plain.PlainFeature[] = [];
  let origin: Origin | undefined;
  let next: Offset = { file: "features", features: 0, lineBreaks: 0 };
  const cut = (isLast: boolean, done: (error?: Error | null, batch?: FeatureBatch) => void): void => {
    const [taken, offset] = [features, next];
    [features, next] = [[], advance(offset, taken.length)];
    let batch: FeatureBatch;
    try {
      batch = new FeatureBatch((origin ??= originOf(taken, isLast, options)), plain.fromFeatures(taken), offset);
    } catch (error) {
      return done(placed(error, ({ feature }) => ({ feature: feature && offset.features + feature })) as Error);
    }
    done(null, batch);
  };
  return new Transform({
    objectMode: true,
    readableHighWaterMark: 1,
    construct(done) {
      // A misspelt `crs` must not pass for none.
      const { onWarning, ...stated } = options;
      checkConfig({ input: { ...stated, path: "-" }, output: "-" }).then(() => done(), done);
    },
    transform(feature: plain.PlainFeature, _encoding, done) {
      if (feature.type !== "Feature")
        done(
          badArgument(
            "fromFeatures() takes GeoJSON features, one at a time.",
            "Give a collection as Readable.from(collection.features).",
          ),
        );
      else if (features.push(feature) < BATCH_FEATURES) done();
      else cut(false, done);
    },
    flush: (done) => cut(true, done),
  });
}
