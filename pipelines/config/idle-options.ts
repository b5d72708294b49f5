// An option that a format has no use for was probably meant for the other side, so it draws a warning.
import type { Warn } from "../../src/features/ledger.js";
import { descriptorOf, FORMATS, type Format, type FormatName } from "../formats.js";

type Side = "input" | "output";

export function hasUseFor(side: Side, format: FormatName, key: string): boolean {
  const claims = ({ readOptions, writeOptions }: Format): boolean =>
    Object.hasOwn(side === "input" ? readOptions : writeOptions, key);
  // A key that no format claims, such as `format` itself, applies to all.
  return claims(descriptorOf(format)) || !FORMATS.some(claims);
}

export function warnOfIdleOptions(side: Side, format: FormatName, options: object, warn: Warn): void {
  const idle = Object.entries(options).flatMap(([key, value]) =>
    value !== undefined && !hasUseFor(side, format, key) ? `\`${key}\`` : [],
  );
  if (idle.length) warn("idle-option", `The ${side} is ${format}, which has no use for ${idle.join(", ")}.`);
}
