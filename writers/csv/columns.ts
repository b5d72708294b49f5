// The output's columns: their order and their names.
import type { Crs } from "../../src/crs/model.js";
import type { Layer } from "../../src/features/layer.js";
import type { CsvWriteOptions } from "../../src/formats/csv/options.js";
import { pairOrderInName, parseCoordinateName, plainName } from "../../src/formats/csv/coordinate-names.js";
import { claimName, roleOf, type Column, type Layout, type Role } from "../../src/formats/csv/layout.js";
import { otherUnitIn } from "../../src/formats/csv/units.js";
import { codesInText, gridInName, isZoneName, zoneOfCrs, zonesInText } from "../../src/formats/csv/zones.js";
import type { WriteContext } from "../../src/formats/writer.js";

export interface OutputColumn extends Column {
  readonly role?: Role;
  /** The index of an attribute among the fields. */
  readonly field?: number;
  /** The source's column, while the name is still that column's. */
  readonly source?: number;
}

/** The layout of the source, if that is CSV. */
export function layoutOf({ native }: Layer): Layout | undefined {
  return native?.format === "csv" ? (native as Layout) : undefined;
}

/** Whether a coordinate column's name claims a kind of CRS, a system or a unit that its values no longer have. */
function isFalse(name: string, crs: Crs | undefined): boolean {
  const claim = parseCoordinateName(name);
  if (!claim || !crs) return false;
  if (otherUnitIn(name, crs)) return true;
  const kind = crs.kind === "engineering" ? "projected" : crs.kind;
  if (claim.kind !== "any" && claim.kind !== kind) return true;
  const unit =
    kind === "geographic"
      ? "deg degree degrees grad dd dms dec decimal dezimal"
      : crs.unit.factor === 1
        ? "m meter meters metre metres"
        : "ft feet";
  const description = plainName(`${crs.id ?? ""} ${crs.name}`).replace("gauss kruger", "gk gauss krueger");
  const truths = new Set(`${description} ${unit}`.split(" "));
  // A lone digit more likely counts columns, as in x1, than names a zone.
  const words =
    claim.systemWords.length === 1 ? claim.systemWords.filter((word) => !/^\d$/.test(word)) : claim.systemWords;
  return words.some((word) => !truths.has(word));
}

/** New names for the source's x and y where theirs would be false. */
function trueNames(source: Layout, taken: Set<string>, { layer, say }: WriteContext): Partial<Record<Role, string>> {
  const { x, y } = source.roles;
  if (x === undefined || y === undefined || !source.header) return {};
  const old = [source.columns[x].name, source.columns[y].name];
  // "Longitude (W)" counts westwards, but what is written has a sign.
  const namesHemisphere = Object.values(source.hemispheres ?? {}).some(
    (hemisphere) => !("column" in hemisphere) && !hemisphere.isInUnits,
  );
  if (!namesHemisphere && !(layer.changed.xy && old.some((name) => isFalse(name, layer.crs)))) return {};
  const choices = (layer.crs ? layer.crs.kind === "geographic" : namesHemisphere)
    ? [
        ["lon", "lat"],
        ["longitude", "latitude"],
      ]
    : [
        ["x", "y"],
        ["easting", "northing"],
      ];
  const lowered = new Set([...taken].map((name) => name.toLowerCase()));
  const pair = choices.find((names) => !names.some((name) => lowered.has(name))) ?? choices[0];
  const isUpper = old.every((name) => name === name.toUpperCase());
  const names = pair.map((name) => claimName(isUpper ? name.toUpperCase() : name, taken));
  say(
    `The columns "${old[0]}" and "${old[1]}" are now "${names[0]}" and "${names[1]}", to fit the new ${layer.changed.xy ? "CRS" : "signs"}.`,
  );
  return { x: names[0], y: names[1] };
}

/** A new name for a column of pairs whose name would be false, or would leave the order of projected ones open. */
function truePairName(
  { spelling, roles, columns, header }: Layout,
  taken: Set<string>,
  { layer, options, say }: WriteContext<CsvWriteOptions>,
): Partial<Record<Role, string>> {
  if (spelling?.kind !== "pair" || roles.wkt === undefined || !header) return {};
  const old = columns[roles.wkt].name;
  if (options.geometry) return pairOrderInName(old) ? { wkt: claimName("WKT", taken) } : {};
  const kind = layer.crs?.kind === "geographic" ? "geographic" : "projected";
  const claim = pairOrderInName(old) ?? { kind: "geographic", isYFirst: spelling.isYFirst };
  if (!layer.changed.xy || (claim.isYFirst === spelling.isYFirst && [kind, "any"].includes(claim.kind))) return {};
  const words = kind === "geographic" ? ["lon", "lat"] : ["easting", "northing"];
  const name = claimName((spelling.isYFirst ? words.reverse() : words).join("_"), taken);
  say(`The column "${old}" is now "${name}", to fit the new CRS.`);
  return { wkt: name };
}

/** Zones and hemispheres in columns of their own are attributes, which a transformation leaves as they are. */
export function warnOfStaleColumns({ columns, hemispheres, preamble }: Layout, { layer, warn }: WriteContext): void {
  const stale =
    layer.crs?.kind === "geographic"
      ? Object.values(hemispheres ?? {}).flatMap((hemisphere) =>
          "column" in hemisphere ? columns[hemisphere.column].name : [],
        )
      : columns
          .map(({ name }) => name)
          .filter((name) => isZoneName(name) && (gridInName(name) || (layer.crs && zoneOfCrs(layer.crs))));
  for (const name of stale.filter((name) => layer.fields.some((field) => field.name === name))) {
    warn(
      "stale-column",
      `The column "${name}" is copied as it is: it still describes the old coordinates, not the new ones. Correct or remove it before the output is passed on.`,
    );
  }
  const namesCrs = (line: string): boolean =>
    zonesInText(line).some(({ grid }) => grid) || codesInText(line).length > 0;
  if (preamble.split(/[\r\n]+/).some(namesCrs)) {
    warn(
      "stale-title",
      "The text above the table is copied as it is, and still names the old CRS. Correct it before the output is passed on.",
    );
  }
}

/** `fields` with the geometry columns where a CSV source had them, or else first. */
export function arrangeColumns(
  fields: readonly Column[],
  roles: readonly Role[],
  context: WriteContext,
): OutputColumn[] {
  const source = layoutOf(context.layer);
  const sourceColumns = new Map(source?.columns.map(({ name }, column) => [name, column]));
  const taken = new Set(fields.map(({ name }) => name));
  const renamed = source ? (roles.includes("x") ? trueNames : truePairName)(source, taken, context) : {};
  const geometry = roles.map((role): OutputColumn => {
    const column = source?.roles[role];
    const isKept = column !== undefined && !renamed[role] && !!source?.header;
    const name = isKept ? source.columns[column].name : (renamed[role] ?? role.toUpperCase());
    return { name, type: role === "wkt" ? "string" : "real", role, source: isKept ? column : undefined };
  });
  const geometryNames = new Set(geometry.map(({ name }) => name));
  const columns = fields.map((column, field): OutputColumn => {
    const { name } = column;
    if (!geometryNames.has(name)) return { ...column, field, source: sourceColumns.get(name) };
    // The geometry keeps the plain name, or the next reader would take the old coordinates for it.
    const other = claimName(name, taken);
    context.warn("field-renamed", `The field "${name}" is written as "${other}", since the geometry has that name.`);
    return { ...column, name: other, field };
  });
  if (!source) return [...geometry, ...columns];
  const { x, y, wkt, z } = source.roles;
  const origin = (role: Role): number =>
    source.roles[role] ?? wkt ?? (role === "wkt" ? Math.min(x ?? 0, y ?? 0) : Math.max(x ?? 0, y ?? 0, z ?? 0));
  const isAttribute = (column: number): boolean => !roleOf(source.roles, column);
  const place = (from: number): number => {
    const next = columns.findIndex(
      (column) => column.source !== undefined && column.source > from && isAttribute(column.source),
    );
    const before = [...Array(from).keys()].filter(isAttribute).length;
    return Math.min(before, next < 0 ? columns.length : next);
  };
  const placed = geometry
    .map((column) => ({ column, from: origin(column.role ?? "x") }))
    .sort((a, b) => a.from - b.from);
  const arranged = [...columns];
  for (const [inserted, { column, from }] of placed.entries()) arranged.splice(place(from) + inserted, 0, column);
  return arranged;
}
