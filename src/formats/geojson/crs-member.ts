// The "crs" member of the 2008 GeoJSON specification, with the forms of its drafts that servers still write.

export const WGS84_TEXT = "EPSG:4326";

interface CrsMember {
  readonly type?: unknown;
  readonly properties?: Readonly<Record<string, unknown>> | null;
}

/** The CRS that the member's JSON names; null where it says that none is known. An unknown form comes as it is. */
export function crsTextOf(json: string): string | null {
  const member = JSON.parse(json) as CrsMember | string | null;
  if (member === null || typeof member === "string") return member;
  const { name, urn, href, code, wkt } = member.properties ?? {};
  const text = [name, urn, href, wkt].find((value) => typeof value === "string");
  if (text !== undefined) return text;
  const isCode = typeof code === "number" || typeof code === "string";
  if (!isCode || typeof member.type !== "string") return json;
  return String(code).includes(":") ? String(code) : `${member.type.toUpperCase()}:${code}`;
}

/** One text for the usual spellings of a code, so that features can be compared without the registry. */
export function crsKey(text: string | null): string | null {
  if (text === null) return null;
  if (/^\S*CRS:?84$/i.test(text)) return WGS84_TEXT;
  const code =
    /^(?:urn:(?:x-)?ogc:def:crs:|https?:\/\/www\.opengis\.net\/def\/crs\/)?EPSG[:/](?:[\d.]*[:/])?(\d+)$/i.exec(text);
  return code ? `EPSG:${code[1]}` : text;
}
