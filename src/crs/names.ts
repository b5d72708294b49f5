/** Lower case, without accents. */
export function folded(text: string): string {
  const lower = text.toLowerCase();
  return /^[ -~]*$/.test(lower) ? lower : lower.normalize("NFD").replace(/[\u0300-\u036f]/g, "");
}

/** A name without case, blanks or punctuation. The plus stays: CH1903+ is not CH1903. */
export function nameKey(name: string): string {
  return folded(name).replace(/[^a-z0-9+\u00c0-\uffff]/g, "");
}

/** A datum's name without ESRI's prefix and EPSG's suffix. */
export function bareDatumName(name: string): string {
  return name
    .trim()
    .replace(/^(D|GCS)_/i, "")
    .replace(/[ _]ensemble$/i, "");
}

export function datumKey(name: string): string {
  return nameKey(bareDatumName(name));
}

/** The name of a datum of which only the ellipsoid is known. */
export function unnamedDatum(ellipsoidName: string): string {
  return `Unknown based on ${ellipsoidName} ellipsoid`;
}
