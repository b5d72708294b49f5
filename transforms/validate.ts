import type { z } from "zod";
import type { Problem } from "../src/features/errors.js";
import { HAS_M, POINT, extentOf, firstVertex, type Geometries } from "../src/features/geometries.js";
import { toGeometry } from "../src/features/plain.js";
import { withRowsMoved } from "../src/features/layer.js";
import { builtInStage, type Zod } from "../src/features/stage.js";

function options(zod: Zod) {
  return zod
    .strictObject({
      onInvalid: zod
        .enum(["reject", "warn", "drop"])
        .describe("Reject an invalid feature (default), only count it, or filter it out."),
      topology: zod.boolean().describe("Check for crossing rings and misplaced holes as well (default true)."),
      requireGeometry: zod.boolean().describe("A feature with no geometry, or an empty one, is invalid."),
    })
    .partial();
}

type Options = z.infer<ReturnType<typeof options>>;

interface Params extends Required<Options> {
  /** A right angle in the layer's unit, if that is an angle. */
  readonly rightAngle: number | undefined;
}

const NO_GEOMETRY: Problem = {
  code: "no-geometry",
  reason: "The feature has no geometry.",
  remedy: "Give it one, or leave such features out with the filter stage.",
};

export const stage = builtInStage<Options, Params>({
  name: "validate",
  summary: "Check that geometries are well formed and that polygons are valid.",
  curves: "inspects",
  suitsDocuments: ({ onInvalid }) => onInvalid !== "drop",
  options,

  plan({ onInvalid = "reject", topology = true, requireGeometry = false }, { layer }) {
    const rightAngle = layer.crs?.kind === "geographic" ? Math.PI / 2 / layer.crs.unit.factor : undefined;
    return {
      layer: onInvalid === "drop" ? withRowsMoved(layer) : layer,
      params: { onInvalid, topology, requireGeometry, rightAngle },
    };
  },

  async start({ onInvalid, topology, requireGeometry, rightAngle }) {
    const { findFlaw } = await import("../src/geometry/validity.js");
    const { PlainCheck } = await import("../src/geometry/plainly-valid.js");
    const check = (
      geometries: Geometries,
      feature: number,
      plain: InstanceType<typeof PlainCheck>,
    ): Problem | undefined => {
      const start = firstVertex(geometries, feature);
      const end = firstVertex(geometries, feature + 1);
      if (start === end) return requireGeometry ? NO_GEOMETRY : undefined;
      const outside = rightAngle && rangeProblem(extentOf(geometries.xy, start, end) ?? [], rightAngle);
      if (outside) return outside;
      const clearance = geometries.types[feature] === POINT ? "valid" : plain.clear(feature);
      if (clearance === "valid") return undefined;
      // A ring is closed even where its measures differ at the two ends.
      const geometry = toGeometry(
        geometries.dimensions[feature] & HAS_M ? { ...geometries, m: null } : geometries,
        feature,
      );
      return geometry ? findFlaw(geometry, topology, clearance === "apart") : undefined;
    };
    return ({ geometries, rows }, ledger) => {
      const plain = new PlainCheck(geometries, topology);
      for (let feature = 0; feature < rows.length; feature++) {
        const problem = check(geometries, feature, plain);
        if (!problem) continue;
        const row = rows[feature];
        if (onInvalid === "reject") ledger.reject(row, problem);
        else
          ledger.warn(
            "invalid-geometry",
            `Invalid geometries (${problem.code}) were ${onInvalid === "drop" ? "left out" : "kept"}; \`datumflow validate\` lists them.`,
          );
        if (onInvalid === "drop") ledger.filter(row);
      }
      return undefined;
    };
  },
});

/** Longitudes may run from 0 to 360 as well as from -180 to 180. */
function rangeProblem([west, south, east, north]: readonly number[], rightAngle: number): Problem | undefined {
  const limit = rightAngle * (1 + 1e-12);
  const latitude = [south, north].find((value) => Math.abs(value) > limit);
  const longitude = [west, east].find((value) => Math.abs(value) > 4 * limit);
  if (latitude === undefined && longitude === undefined) return undefined;
  return {
    code: "out-of-range",
    reason: latitude === undefined ? `${longitude} is not a longitude.` : `${latitude} is not a latitude.`,
    remedy: "Check the order of the coordinates. If they are metres, name their CRS with --from.",
  };
}
