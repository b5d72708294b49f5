import { withRowsMoved } from "../../src/features/layer.js";
import type { WriteContext } from "../../src/formats/writer.js";
import { planLayer, type Plan } from "../typed-table/plan.js";

export interface FilePlan extends Plan {
  /** Whether the properties are copied from a FlatGeobuf, so that the encoder can finish each feature. */
  readonly copies: boolean;
  /** Whether the features come in the order of an index. Neighbours stay neighbours in any CRS, so it serves again. */
  readonly isSorted: boolean;
  /** How many are expected. */
  readonly count: number | undefined;
}

export function planFile(context: WriteContext): FilePlan {
  const { layer, options } = context;
  const plan = planLayer(options.index === false ? context : { ...context, layer: withRowsMoved(layer) });
  const copies = Boolean(plan.native?.hasFixedTypes) && !layer.changed.properties && !layer.openFields;
  return { ...plan, copies, isSorted: layer.isSortedByPlace === true, count: layer.expectedCount };
}
