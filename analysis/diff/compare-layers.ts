// Compares one layer with another.
import type { InputConfig } from "../../pipelines/config/types.js";
import { Input } from "../../pipelines/input/input.js";
import { crsReport, notesInto } from "../../pipelines/report/input-record.js";
import { loadStage } from "../../pipelines/stages/load-stage.js";
import { sameCrs } from "../../src/crs/compare.js";
import { compoundCrs } from "../../src/crs/identify.js";
import { crsLabel } from "../../src/crs/label.js";
import type { Crs } from "../../src/crs/model.js";
import type { Notes } from "../../src/features/notes.js";
import { DEFAULT_CURVE_TOLERANCE } from "../../src/geometry/chording.js";
import { OPERATION_OPTIONS } from "../../transforms/reproject/operation-options.js";
import type { Distances } from "./distances.js";
import { Findings } from "./findings.js";
import { GeometryComparer } from "./geometry.js";
import type { CheckOptions } from "./kept-rejects.js";
import { choosePairing } from "./keys.js";
import { DEFAULT_TOLERANCE, type ComparedSide, type Comparison, type DiffOptions } from "./model.js";
import { pairFeatures } from "./pair.js";
import { Ruler } from "./ruler.js";
import { Side } from "./side.js";
import type { Spots } from "./spots.js";

/** What several comparisons add to. */
export interface Gathered {
  readonly distances: Distances;
  readonly spots?: Spots;
}

/** A stage with a 2D target leaves Z in the input's heights, and a document then names those again. */
function withKeptHeights({ layer: { crs, changed }, input }: Side, other: Crs | undefined): Crs | undefined {
  const kept = input.layer.crs?.vertical;
  return crs && kept && other?.vertical && !crs.vertical && !changed.z ? compoundCrs(crs, kept) : crs;
}

/** Brings A into B's system, and gives that. */
async function alignSystems(a: Side, b: Side, options: DiffOptions, notes: Notes): Promise<Crs | undefined> {
  const [source, target] = [withKeptHeights(a, b.layer.crs), b.layer.crs];
  const known = target ?? source;
  if (!a.hasGeometry || !b.hasGeometry || !known) return known;
  if (!source || !target) {
    const [side, flag] = source ? ["B", "--to"] : ["A", "--from"];
    notes.warn(
      "crs-assumed",
      `${side} states no CRS, and is taken to be in ${crsLabel(known)}. If it is not, give ${flag}, or for the files of a folder --assume.`,
    );
    return known;
  }
  const operation = Object.entries(options).filter(([key, value]) => key in OPERATION_OPTIONS && value !== undefined);
  if (sameCrs(source, target) && options.toEpoch === undefined && (target.epoch ?? a.layer.epoch) === a.layer.epoch) {
    if (operation.length) notes.say("Both are in the same system, so no operation is used.");
    return target;
  }
  const [{ stage }, { planReprojection }] = await Promise.all([
    import("../../transforms/reproject.js"),
    import("../../transforms/reproject/plan.js"),
  ]);
  // The stage takes its target as text, which B's system need not have.
  await a.addStage(
    { ...stage, plan: (_, context) => planReprojection(source, target, Object.fromEntries(operation), context) },
    {},
  );
  return target;
}

/** Without a system, numbers that could be degrees are measured as such: 0.001 of them is 100 m. */
async function rulerFor(crs: Crs | undefined, b: Side, notes: Notes): Promise<Ruler> {
  if (crs) return Ruler.of(crs);
  const sample = (await b.source.sample()).filter(({ geometries }) => geometries.xy.length);
  const mayBeDegrees = sample.every(({ geometries }) => geometries.xy.every((value) => Math.abs(value) <= 360));
  const unit = mayBeDegrees ? "degrees" : "metres";
  const message = `Neither states a CRS, so their coordinates are taken as ${unit}. Name it with --from and --to.`;
  if (sample.length) notes.warn("crs-assumed", message);
  return Ruler.assuming(unit);
}

function described({ label, layer, format }: Input): ComparedSide {
  return { path: label, layer: layer.name, format, crs: crsReport(layer.crs) };
}

async function compareSides(
  a: Side,
  b: Side,
  options: CheckOptions,
  result: Comparison,
  gathered: Gathered,
): Promise<void> {
  const notes = notesInto(result);
  const { keptRejects } = options;
  const isUnmoved = keptRejects?.areAllOf(b.layer.crs);
  for (const entry of isUnmoved ? [] : (options.stages ?? [])) {
    if (a.layer.crs || a.hasGeometry) await a.addStage(...(await loadStage(entry)));
  }
  const crs = isUnmoved ? b.layer.crs : await alignSystems(a, b, options, notes);
  if (keptRejects) a.leftOut = b.leftOut = await a.rejectedOrForeign();
  result.operations = a.stages.flatMap(({ plan }) => plan.operations ?? []);
  const pairing = await choosePairing(a, b, options.key, notes);
  const ruler = await rulerFor(crs, b, notes);
  const curveTolerance = a.layer.curveTolerance ?? b.layer.curveTolerance ?? DEFAULT_CURVE_TOLERANCE;
  const geometry = new GeometryComparer(ruler, options.tolerance ?? DEFAULT_TOLERANCE, curveTolerance);
  if (gathered.spots) gathered.spots.crs = crs;
  const findings = new Findings(geometry, pairing, gathered.spots);
  await pairFeatures([a, b], pairing, findings, options.signal);

  const { counts, differences, distances, repeatedKeys } = findings;
  if (keptRejects && isUnmoved) keptRejects.unmoved += counts.b;
  const { fields } = pairing.attributes;
  const equal = differences.length + fields.onlyInA.length + fields.onlyInB.length === 0;
  Object.assign(result, { equal, pairedBy: pairing.by, counts, distance: distances.summary(), fields, differences });
  gathered.distances.addAll(distances);
  if (isUnmoved) result.counts = { ...counts, a: 0, b: 0 };
  if (repeatedKeys && pairing.by !== "attributes") {
    const message = "Several features share a key. They are paired by their geometry, and else in their order.";
    result.warnings.push({ code: "repeated-key", message, count: repeatedKeys });
  }
  if (pairing.by === "attributes")
    notes.say("A spatial index has put the features in its own order, so their order is not compared.");
  const isOutOfStep =
    pairing.by === "order" && (counts.a !== counts.b ? counts.geometryDiffers : counts.attributesDiffer) > 1;
  if (isOutOfStep || (pairing.by === "attributes" && counts.onlyInA && counts.onlyInB)) {
    notes.say("If a field identifies the features, name it with --key to see which of them changed.");
  }
}

/** Fills in `result`. */
export async function compareLayers(
  configs: readonly [a: InputConfig, b: InputConfig],
  options: CheckOptions,
  result: Comparison,
  gathered: Gathered,
): Promise<void> {
  const notes = notesInto(result);
  const sides: Side[] = [];
  try {
    for (const [index, name] of (["a", "b"] as const).entries()) {
      const label = name.toUpperCase();
      const remarks: Notes = {
        warn: (code, message) => notes.warn(code, `${label}: ${message}`),
        say: (line) => notes.say(`${label}: ${line}`),
      };
      const input = await Input.open(configs[index], remarks, options.baseDir, options.signal);
      const onError = name === "a" ? options.onError : "fail";
      sides.push(new Side(input, { ...remarks, warnings: result.warnings }, { ...options, onError }));
      result[name] = described(input);
    }
    await compareSides(sides[0], sides[1], options, result, gathered);
  } finally {
    for (const { input } of sides) await input.close();
  }
}
