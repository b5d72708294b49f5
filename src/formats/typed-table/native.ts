import type { Layer } from "../../features/layer.js";
import { NumberText } from "../../features/values.js";

export interface ColumnDetails {
  readonly unique: boolean;
  readonly primaryKey: boolean;
  readonly metadata: string | undefined;
}

/** What a GeoPackage, FlatGeobuf or PostGIS says of a layer beyond its fields; each format keeps what it has room for. */
export interface ContainerNative {
  readonly format: "geopackage" | "flatgeobuf" | "postgis";
  readonly title?: string;
  readonly description?: string;
  /** FlatGeobuf's free text on the layer, which is usually JSON. */
  readonly metadata?: string;
  /** By field, what only FlatGeobuf's columns state. */
  readonly columns?: ReadonlyMap<string, ColumnDetails>;
  /** Whether FlatGeobuf's writer gives each of these columns the type that it has, whatever its values. */
  readonly hasFixedTypes?: boolean;
  readonly idColumn?: string;
  readonly geometryColumn?: string;
}

export function containerNative({ native }: Layer): ContainerNative | undefined {
  return ["geopackage", "flatgeobuf", "postgis"].includes(native?.format ?? "")
    ? (native as ContainerNative)
    : undefined;
}

export function integerValue(integer: bigint): number | NumberText {
  const number = Number(integer);
  return Number.isSafeInteger(number) ? number : new NumberText(String(integer));
}

/** The shortest decimal that is stored as this 32-bit float: 0.1 rather than 0.10000000149011612. */
export function shortestFloat(float: number): number {
  for (let digits = 6; digits <= 9; digits++) {
    const decimal = Number(float.toPrecision(digits));
    if (Math.fround(decimal) === float) return decimal;
  }
  return float;
}

/** `name`, or if `taken` has that in any case, the first free one of name_1, name_2 and so on. It is then taken. */
export function claimName(name: string, taken: Set<string>, fold = (text: string) => text.toLowerCase()): string {
  let free = name;
  for (let n = 1; taken.has(fold(free)); n++) free = `${name}_${n}`;
  taken.add(fold(free));
  return free;
}
