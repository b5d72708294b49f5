// Numbers and lists in words, the same in every locale.

/** Thousands are parted by narrow spaces, since a comma is the decimal mark for many readers. */
export function grouped(value: number, decimals = 0): string {
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split(".");
  const sign = value < 0 && Number(value.toFixed(decimals)) !== 0 ? "−" : "";
  const digits = whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, "\u202f") : whole;
  return `${sign}${digits}${fraction ? `.${fraction}` : ""}`;
}

export function withSign(value: number, decimals = 1): string {
  return `${Number(value.toFixed(decimals)) > 0 ? "+" : ""}${grouped(value, decimals)}`;
}

export function amount(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Such as "a, b and c", or "a, b, c and 7 more". */
export function listed(items: readonly string[], most = 3): string {
  const shown = items.length > most + 1 ? [...items.slice(0, most), `${grouped(items.length - most)} more`] : items;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}

export function shortened(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

export function distinct<T>(items: readonly T[], keyOf: (item: T) => unknown = (item) => JSON.stringify(item)): T[] {
  return [...new Map(items.map((item) => [keyOf(item), item])).values()];
}

/** Lengths to a millimetre; what may be degrees, to as many decimals as that takes. */
export function positionText(position: readonly number[]): string {
  const mayBeDegrees = Math.abs(position[0]) <= 400 && Math.abs(position[1]) <= 100;
  const text = (value: number, axis: number): string =>
    mayBeDegrees && axis < 2 ? value.toFixed(8).replace(/0{1,5}$/, "") : value.toFixed(3);
  // JSON, through which a queue sends its reports, turns NaN into null.
  return position.map((value, axis) => (Number.isFinite(value) ? text(value, axis) : "?")).join(", ");
}
