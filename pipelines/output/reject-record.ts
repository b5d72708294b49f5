// A rejected feature as one line of NDJSON, which reads back as an input once it has been mended.
import { propertiesOf, type Batch } from "../../src/features/batch.js";
import type { Fault } from "../../src/features/errors.js";
import { firstVertex } from "../../src/features/geometries.js";
import { toGeometry } from "../../src/features/plain.js";
import { valueJson } from "../../src/features/values.js";

export interface Reject {
  readonly fault: Fault;
  /** The feature as JSON, less its closing brace. */
  readonly open: string;
  readonly statesCrs: boolean;
  /** The record as written, where the feature may not hold all of it. */
  readonly text?: string;
  /** Its first vertex, in the source's coordinates. */
  readonly position?: readonly [number, number];
}

/** The record itself where it is a GeoJSON feature, so that number text and foreign members stay. */
function asWritten(text: string | undefined): Pick<Reject, "open" | "statesCrs"> | undefined {
  if (!text?.trimStart().startsWith("{")) return undefined;
  try {
    const feature = JSON.parse(text) as { type?: unknown; crs?: unknown; geometry?: unknown; rejected?: unknown };
    if (feature.type !== "Feature") return undefined;
    // In valid JSON, a line break never stands inside a string.
    const lines = text.split(/[\r\n]+/).map((line) => line.trim());
    const open = lines.join("").slice(0, -1);
    if (feature.rejected === undefined) return { open, statesCrs: feature.crs !== undefined };
    // A feature rejected a second time loses its old `rejected` member, unless that holds the unreadable record.
    const old = `,"rejected":${JSON.stringify(feature.rejected)}`;
    if (!feature.geometry || !open.endsWith(old) || !old.includes('"remedy"')) return undefined;
    return { open: open.slice(0, -old.length), statesCrs: feature.crs !== undefined };
  } catch {
    return undefined;
  }
}

function rebuilt(batch: Batch, row: number): string {
  const id = batch.records.id?.(row);
  const properties = Array.from(
    propertiesOf(batch, row),
    ([key, value]) => `${JSON.stringify(key)}:${valueJson(value)}`,
  );
  const geometry = JSON.stringify(toGeometry(batch.geometries, row));
  const start = `{"type":"Feature",${id === undefined ? "" : `"id":${valueJson(id)},`}`;
  return `${start}"properties":{${properties.join(",")}},"geometry":${geometry}`;
}

/** `batch` is the chunk as decoded, with one feature per row. */
export function describeReject(batch: Batch, row: number, fault: Fault): Reject {
  const { geometries } = batch;
  const vertex = firstVertex(geometries, row);
  const hasVertex = vertex < firstVertex(geometries, row + 1);
  const position = hasVertex ? ([geometries.xy[2 * vertex], geometries.xy[2 * vertex + 1]] as const) : undefined;
  const text = batch.records.text?.(row);
  const written = asWritten(text);
  if (written) return { fault, position, ...written };
  const unreadable = fault.stage === undefined;
  return { fault, position, open: rebuilt(batch, row), statesCrs: false, text: unreadable ? text : undefined };
}
