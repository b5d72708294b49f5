import { UsageError } from "../../features/errors.js";

/** A piece of the user's text, short enough for a message and free of control characters. */
export function quoted(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, " ").trim();
  return `"${line.length > 80 ? `${line.slice(0, 77)}...` : line}"`;
}

export function invalidCrs(
  reason: string,
  remedy = "Correct the definition, or name the system by its code, such as EPSG:25832.",
): UsageError {
  return new UsageError({ code: "invalid-crs", reason, remedy });
}

/** The text is valid, but reading it would mean ignoring a part of it. */
export function unsupportedCrs(
  what: string,
  remedy = "Name the system by its code, such as EPSG:25832, or give a definition without this.",
): UsageError {
  return new UsageError({ code: "unsupported-crs", reason: `${what} is not supported.`, remedy });
}

/** A decimal number, or NaN. Unlike Number(), it takes no blank, hexadecimal or infinite text. */
export function decimal(text: string): number {
  const value = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : NaN;
}
