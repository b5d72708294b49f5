import { projectionOf, toGeodetic } from "../src/crs/conversion.js";
import type { Crs } from "../src/crs/model.js";
import { emptyColumn, setField, valueOf, type Batch } from "../src/features/batch.js";
import { DatumflowError } from "../src/features/errors.js";
import type { Ledger } from "../src/features/ledger.js";
import { builtInStage, type PlanContext } from "../src/features/stage.js";
import { withAddedFields } from "../src/formats/known-fields.js";
import { universalGridFactors } from "../src/geodesy/grid-references.js";
import type { PointFactors } from "../src/geodesy/projections/definition.js";
import { REFERENCES, REFERENCE_NAMES, columnsOf } from "./grid-reference/fields.js";
import type { Basis, Column, Reference, Selection, Style } from "./grid-reference/fields.js";
import { placesOf } from "./grid-reference/places.js";
import { stage as reproject } from "./reproject.js";

interface Options extends Partial<Style> {
  readonly fields?: Selection;
  readonly accuracy?: number;
  readonly allowBallpark?: boolean;
  readonly areaCheck?: boolean;
}

type Route = Parameters<typeof reproject.start>[0];

interface Params extends Style {
  readonly crs: Crs;
  readonly columns: readonly Column[];
  readonly routes: ReadonlyMap<Basis, Route>;
}

/** Two numbers for each point of `places`, which it leaves as they are. */
type Pairs = (places: Batch, ledger: Ledger) => Float64Array;

const OSGB36 = "EPSG:6277";
const TARGETS = { wgs84: "EPSG:4326", "national-grid": "EPSG:27700" } as const;

function crsOf({ layer: { crs } }: PlanContext): Crs {
  if (crs?.kind === "projected" || crs?.kind === "geographic") return crs;
  throw new DatumflowError({
    code: crs ? "wrong-crs-kind" : "missing-crs",
    reason: `Grid references need a projected or geographic system, and the data's is ${crs?.kind ?? "unknown"}.`,
    remedy: crs ? "Put a reproject stage before this one." : 'Name it with "crs" on the input.',
  });
}

function defaultFields(crs: Crs): Selection {
  const national: Selection = crs.datum.id === OSGB36 ? ["national_grid"] : [];
  return ["utm_zone", "utm_band", "mgrs", ...national, "scale", "convergence"];
}

async function describeFactors(crs: Crs): Promise<string> {
  if (crs.kind === "geographic") return "Scale and convergence are those of each feature's own UTM zone.";
  const { conformal } = await projectionOf(crs);
  const caveat = conformal ? "" : "; it is not conformal, so the scale is the square root of the area scale";
  return `Scale and convergence are those of ${crs.name}${caveat}.`;
}

async function alongRoute(route: Route): Promise<Pairs> {
  const apply = await reproject.start(route);
  return (places, ledger) => {
    const copy = { ...places, geometries: { ...places.geometries, xy: places.geometries.xy.slice() } };
    // Rounding far below the data's precision keeps a point on the equator or a zone's edge from slipping across it.
    return (apply(copy, ledger) ?? copy).geometries.xy.map((value) => Math.round(value * 1e11) / 1e11);
  };
}

async function factorsOf(crs: Crs): Promise<Pairs> {
  const conversion = await toGeodetic(crs);
  const projection = crs.kind === "projected" ? await projectionOf(crs) : null;
  const point = new Float64Array(4);
  function factorsAt(x: number, y: number): PointFactors {
    point.set([x, y]);
    conversion.forward(point);
    return projection ? projection.factors(point[0], point[1]) : universalGridFactors(point[0], point[1]);
  }
  return ({ geometries: { xy } }) => {
    const pairs = new Float64Array(xy.length);
    for (let i = 0; i < xy.length; i += 2) {
      const { scale, convergence } = factorsAt(xy[i], xy[i + 1]);
      pairs[i] = scale;
      pairs[i + 1] = convergence;
    }
    return pairs;
  };
}

function addColumn(
  batch: Batch,
  places: Batch,
  pairs: Float64Array,
  column: Column,
  style: Style,
  ledger: Ledger,
): void {
  const reference: Reference = REFERENCES[column[0]];
  const field = column[1];
  const { featureParts } = places.geometries;
  const values = emptyColumn(batch);
  batch.rows.forEach((row, feature) => {
    const at = 2 * featureParts[feature];
    const hasPlace = featureParts[feature + 1] > featureParts[feature];
    if (hasPlace && Number.isNaN(pairs[at] + pairs[at + 1])) {
      ledger.reject(row, {
        code: "out-of-range",
        reason: "The feature lies outside the range of its coordinate system.",
        remedy: 'Check the coordinates and their order, or name the right system with "crs" on the input.',
      });
    }
    if (ledger.rejected.has(row)) return;
    const value = hasPlace ? reference.value(pairs[at], pairs[at + 1], style) : null;
    if (hasPlace && value === null) ledger.warn("no-reference", `"${field}" is empty where its grid does not reach.`);
    if (valueOf(batch, feature, field) !== undefined) {
      ledger.warn("field-replaced", `The field "${field}" was replaced; to keep it, choose another name in "fields".`);
    }
    values[feature] = value;
  });
  setField(batch, field, values);
}

export const stage = builtInStage<Options, Params>({
  name: "grid-reference",
  summary: "Add UTM zone and band, MGRS and National Grid references, scale, convergence and DMS as fields.",
  curves: "inspects",
  options: (z) =>
    z.strictObject({
      fields: z
        .union([z.array(z.enum(REFERENCE_NAMES)), z.partialRecord(z.enum(REFERENCE_NAMES), z.string().min(1))])
        .optional()
        .describe("The references to add: a list, or a map from each to the name of its field."),
      digits: z.int().min(0).max(5).optional().describe("Per ordinate of a lettered reference; 5 (default) is 1 m."),
      secondDecimals: z.int().min(0).max(9).optional().describe("Decimals of a second in DMS; 5 by default."),
      accuracy: z.number().positive().optional().describe("Fail unless each datum shift is this good, in metres."),
      allowBallpark: z.boolean().optional().describe("Go on without a datum shift where none is known."),
      areaCheck: z.boolean().optional().describe("False accepts points far outside a system's area of use."),
    }),

  async plan({ fields, digits = 5, secondDecimals = 5, ...routing }, context) {
    const crs = crsOf(context);
    const columns = columnsOf(fields ?? defaultFields(crs));
    const plans = new Map<Basis, Awaited<ReturnType<typeof reproject.plan>>>();
    for (const basis of new Set(columns.map(([name]) => REFERENCES[name].basis))) {
      if (basis === "factors") context.say(await describeFactors(crs));
      else plans.set(basis, await reproject.plan({ ...routing, to: TARGETS[basis] }, context));
    }
    const routes = new Map([...plans].map(([basis, { params }]) => [basis, params]));
    return {
      layer: await withAddedFields(
        context.layer,
        columns.map(([reference, name]) => ({ name, type: REFERENCES[reference].type })),
        context,
      ),
      params: { crs, columns, routes, digits, secondDecimals },
      operations: [...plans.values()].flatMap((plan) => plan.operations ?? []),
    };
  },

  async start(params) {
    const sources = new Map<Basis, Pairs>();
    for (const [basis, route] of params.routes) sources.set(basis, await alongRoute(route));
    if (params.columns.some(([name]) => REFERENCES[name].basis === "factors"))
      sources.set("factors", await factorsOf(params.crs));
    return (batch, ledger) => {
      const places = placesOf(batch, params.crs);
      const pairs = Object.fromEntries([...sources].map(([basis, source]) => [basis, source(places, ledger)]));
      for (const column of params.columns)
        addColumn(batch, places, pairs[REFERENCES[column[0]].basis], column, params, ledger);
      return undefined;
    };
  },
});
