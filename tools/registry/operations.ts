// Writes the coordinate operations, between datums rather than systems, in the units of src/crs/operations/model.ts.
import { ETRS89_DATUM as ETRS89, FORMERLY_ETRS89, WGS84_DATUM } from "../../src/crs/registry/datums.js";
import { OPERATIONS, type Role, type StoredStep } from "../../src/crs/operations/catalogue.js";
import { CORRECTIONS } from "./corrections.js";
import { LACKING } from "../../src/crs/operations/lacking.js";
import { idOf } from "./aliases.js";
import { type ProjDatabase, writeTable } from "./database.js";
import { fieldSteps } from "./field-steps.js";
import { gridStep, HELMERT_METHODS, helmertStep, otherStep, type Stored } from "./operation-steps.js";

const GLOBAL_FRAME = /^(International Terrestrial Reference Frame|IG[Sb]\d\d$|World Geodetic System 1984 \()/;
const ETRF2000 = "EPSG:1186";
const GR96 = "EPSG:1421";
const ETRS89_DNK = "EPSG:1412";
/** Released versions had these, so stored pipelines may name them. */
const RELEASED = "('EPSG:10611', 'ESRI:108367', 'ESRI:108368')";
/** EPSG's way of saying that an accuracy is unknown. */
const UNKNOWN_ACCURACY = 999;
const TIME_SPECIFIC_METHODS = [1065, 1066];
const LONGITUDE_ROTATION = 9601;

interface Entry {
  code: string;
  name: string;
  source: string;
  target: string;
  role: Role;
  accuracy: number | null;
  area?: string;
  superseded?: string;
  offshore?: string;
  validAt?: number | null;
  steps: StoredStep[];
}

const SYSTEMS = `systems as (
  select ${idOf("c.")} id, ${idOf("datum_")} datum, m.longitude meridian, m.uom_code meridianUnit, null axis, 0 projected
  from geodetic_crs c join geodetic_datum d on d.auth_name = datum_auth_name and d.code = datum_code
  join prime_meridian m on m.auth_name = prime_meridian_auth_name and m.code = prime_meridian_code
  union all select ${idOf("p.")}, ${idOf("g.datum_")}, null, null, null, 1 from projected_crs p
  join geodetic_crs g on g.auth_name = geodetic_crs_auth_name and g.code = geodetic_crs_code
  union all select ${idOf("v.")}, ${idOf("datum_")}, null, null, orientation, 0 from vertical_crs v
  join axis using (coordinate_system_auth_name, coordinate_system_code))`;

/** EPSG's current operations, PROJ's additions, and ESRI's for the datums that only ESRI has. */
function storedIn(database: ProjDatabase, table: string, columns = "", join = ""): Stored[] {
  const kind = table.replace("_table", "");
  return database.all<Stored>(
    `with ${SYSTEMS} select o.*, ${idOf("o.")} id, s.datum source, t.datum target, s.axis sourceAxis, t.axis targetAxis,
     s.meridian sourceMeridian, s.meridianUnit sourceMeridianUnit, t.meridian targetMeridian,
     t.meridianUnit targetMeridianUnit, s.projected + t.projected isProjected, ${columns}
     (select west_lon || ',' || south_lat || ',' || east_lon || ',' || north_lat from usage u join extent e
      on e.auth_name = extent_auth_name and e.code = extent_code where object_table_name = '${kind}'
      and object_auth_name = o.auth_name and object_code = o.code) area,
     exists (select 1 from usage u join extent e on e.auth_name = extent_auth_name and e.code = extent_code
      where object_table_name = '${kind}' and object_auth_name = o.auth_name and object_code = o.code
      and e.name like '%- offshore%') offshore,
     o.deprecated or exists (select 1 from supersession where superseded_table_name = '${kind}' and same_source_target_crs
      and superseded_auth_name = o.auth_name and superseded_code = o.code) superseded
     from ${table} o join systems s on s.id = ${idOf("source_crs_")} join systems t on t.id = ${idOf("target_crs_")} ${join}
     where s.datum != t.datum and (${idOf("o.")} in ${RELEASED} or not o.deprecated
      and (o.auth_name in ('EPSG', 'PROJ') or o.auth_name = 'ESRI' and s.datum || t.datum like '%ESRI%'))
     and s.datum like 'E%' and t.datum like 'E%' order by o.auth_name, o.code`,
  );
}

function entryOf(stored: Stored, steps: StoredStep[] | undefined, role: Role = ""): Entry[] {
  const { id, name, source, target, area, accuracy } = stored;
  const known = accuracy === UNKNOWN_ACCURACY ? null : accuracy;
  const superseded = stored.superseded ? "yes" : "";
  const offshore = stored.offshore ? "yes" : "";
  const entry = { code: id, name, source, target, role, accuracy: known, area, superseded, offshore };
  return steps ? [{ ...entry, steps, ...CORRECTIONS[id] }] : [];
}

function helmertEntries(database: ProjDatabase, frames: ReadonlyMap<string, string>): Entry[] {
  return storedIn(database, "helmert_transformation_table").flatMap((stored) => {
    // PROJ's own only join ensembles to their members, as `ensembleEntries` does.
    if (stored.auth_name === "PROJ") return [];
    if (!HELMERT_METHODS.includes(stored.method_code)) throw new Error(`${stored.id} has an unknown method`);
    const step = helmertStep(stored);
    const ends = [stored.source, stored.target];
    if (ends.includes(WGS84_DATUM) && ends.some((datum) => frames.has(datum))) return [];
    if (Object.keys(step.parameters).length === 0 && ends.every((datum) => frames.has(datum))) {
      return entryOf(stored, [], "link");
    }
    const validAt = TIME_SPECIFIC_METHODS.includes(stored.method_code) ? Number(stored.epoch) : null;
    return entryOf(stored, [step]).map((entry) => ({ ...entry, validAt }));
  });
}

function gridEntries(database: ProjDatabase): Entry[] {
  const columns = `proj_grid_name, old_proj_grid_name, proj_method, inverse_direction,
    (select ${idOf("datum_")} from geodetic_crs i where ${idOf("i.")} = ${idOf("o.interpolation_crs_")}) interpolationDatum,`;
  const join = "left join grid_alternatives on original_grid_name = grid_name";
  return storedIn(database, "grid_transformation", columns, join).flatMap((stored) => {
    const step = stored.isProjected ? undefined : gridStep(stored);
    return entryOf(stored, fieldSteps(database, stored) ?? (step && [step]), stored.targetAxis ? "height" : "");
  });
}

/** PROJ lists IGN's geoids of French Polynesia under IGN's own codes only. These are their heights in EPSG's. */
const POLYNESIAN_GEOIDS = {
  "fr_ign_ggpf10-Tahiti.tif": "IGN 1966 height",
  "fr_ign_ggpf10-Moorea.tif": "Moorea SAU 1981 height",
  "fr_ign_ggpf02-Raiatea.tif": "Raiatea SAU 2001 height",
  "fr_ign_ggpf02-Maupiti.tif": "Maupiti SAU 2001 height",
  "fr_ign_ggpf02-Huahine.tif": "Huahine SAU 2001 height",
  "fr_ign_ggpf02-Tahaa.tif": "Tahaa SAU 2001 height",
  "fr_ign_ggpf02-Bora.tif": "Bora Bora SAU 2001 height",
};
const RGPF = "EPSG:6687";

function polynesianEntries(database: ProjDatabase): Entry[] {
  return Object.entries(POLYNESIAN_GEOIDS).map(([file, heights]) => {
    const [{ target, area }] = database.all<{ target: string; area: string }>(
      `select ${idOf("datum_")} target, west_lon || ',' || south_lat || ',' || east_lon || ',' || north_lat area
       from vertical_crs v join usage on object_table_name = 'vertical_crs' and object_auth_name = v.auth_name
       and object_code = v.code join extent e on e.auth_name = extent_auth_name and e.code = extent_code
       where v.auth_name = 'EPSG' and v.name = '${heights}'`,
    );
    const steps: StoredStep[] = [{ kind: "height-grid", names: [file], inverse: true }];
    return { code: "", name: `RGPF to ${heights}`, source: RGPF, target, role: "height", accuracy: null, area, steps };
  });
}

function otherEntries(database: ProjDatabase): Entry[] {
  return storedIn(database, "other_transformation").flatMap((stored) => {
    const steps = fieldSteps(database, stored) ?? (stored.isProjected ? undefined : otherStep(database, stored));
    if (stored.method_code !== LONGITUDE_ROTATION) return entryOf(stored, steps, stored.targetAxis ? "height" : "");
    // One that differs from the prime meridian's longitude is an operation like any other, of unknown accuracy.
    return steps?.length === 0 ? entryOf({ ...stored, accuracy: 0 }, steps, "link") : entryOf(stored, steps);
  });
}

/** EPSG lists the parts in order, but not in their direction. */
function concatenatedEntries(database: ProjDatabase, singles: readonly Entry[]): Entry[] {
  const byCode = new Map(singles.filter(({ role }) => role !== "height").map((entry) => [entry.code, entry]));
  const parts = database.all<{ operation: string; part: string }>(
    `select ${idOf("operation_")} operation, ${idOf("step_")} part from concatenated_operation_step
     where ${idOf("step_")} not in (select ${idOf()} from conversion_table) order by step_number`,
  );
  return storedIn(database, "concatenated_operation").flatMap((stored) => {
    // Without an accuracy, PROJ's own only repeat what the search for routes finds.
    if (stored.auth_name === "PROJ" && stored.accuracy === null) return [];
    const steps: StoredStep[] = [];
    let [datum, superseded] = [stored.source, stored.superseded];
    for (const { part } of parts.filter(({ operation }) => operation === stored.id)) {
      const entry = byCode.get(part);
      if (!entry || (entry.source !== datum && entry.target !== datum)) return [];
      const inverse = entry.source !== datum;
      steps.push({ kind: "part", code: part, ...(inverse && { inverse }) });
      // An old deformation model is as old within a chain.
      if (entry.superseded && entry.steps.some(({ kind }) => kind === "deformation-model")) superseded = 1;
      datum = inverse ? entry.source : entry.target;
    }
    return datum === stored.target ? entryOf({ ...stored, superseded }, steps) : [];
  });
}

/** A realization counts as its ensemble, at the accuracy that EPSG gives the ensemble. */
function ensembleEntries(database: ProjDatabase, frames: ReadonlyMap<string, string>): Entry[] {
  const membersOf = (ensemble: string): { id: string; name: string }[] =>
    database.all(
      `select ${idOf("d.")} id, name from geodetic_datum_ensemble_member join geodetic_datum d
       on d.auth_name = member_auth_name and d.code = member_code where ${idOf("ensemble_")} = '${ensemble}' order by 1`,
    );
  const entry = (source: string, name: string, target: string, role: Role): Entry => {
    const [{ accuracy }] = database.all<{ accuracy: number }>(
      `select ensemble_accuracy accuracy from geodetic_datum where ${idOf()} = '${target}'`,
    );
    const short = name
      .replace(/^(I|E)\w+ Terrestrial Reference Frame (?:19)?/, "$1TRF")
      .replace("World Geodetic System 1984", "WGS 84")
      .replace("Greenland Reference 1996 ", "GR96");
    const ensemble = { [ETRS89]: "ETRS89", [GR96]: "GR96" }[target] ?? "WGS 84";
    return { code: "", name: `${short} taken as ${ensemble}`, source, target, role, accuracy, steps: [] };
  };
  return [
    ...membersOf(ETRS89).map(({ id, name }) => entry(id, name, ETRS89, id === ETRF2000 ? "link" : "member")),
    ...Object.entries(FORMERLY_ETRS89).map(([id, name]) => ({ ...entry(id, name, ETRS89, "link"), accuracy: 0 })),
    entry(ETRS89_DNK, "ETRS89-DNK", ETRS89, "member"),
    ...membersOf(GR96).map(({ id, name }) => entry(id, name, GR96, "member")),
    ...[...frames].map(([id, name]) => entry(id, name, WGS84_DATUM, "frame")),
  ];
}

/** Those of EPSG's shifts of positions that got no entry. */
function writeLacking(database: ProjDatabase, entries: readonly Entry[]): void {
  const codes = new Set(entries.map(({ code }) => code));
  const lacking = ["grid_transformation", "other_transformation"]
    .flatMap((table) => storedIn(database, table))
    .filter(
      ({ id, auth_name, targetAxis, sourceAxis, superseded }) =>
        auth_name === "EPSG" && !sourceAxis && !targetAxis && !superseded && !codes.has(id),
    );
  writeTable(
    LACKING,
    lacking.map((stored) => ({
      ...entryOf(stored, [])[0],
      lacks: stored.grid_name ? `a reader for the format of ${stored.grid_name}` : `the method "${stored.method_name}"`,
    })),
  );
}

export function writeOperations(database: ProjDatabase): void {
  const datums = database.all<{ id: string; name: string }>(
    `select ${idOf()} id, name from geodetic_datum where auth_name = 'EPSG' and not deprecated order by code`,
  );
  const frames = new Map(datums.filter(({ name }) => GLOBAL_FRAME.test(name)).map(({ id, name }) => [id, name]));
  const singles = [
    ...helmertEntries(database, frames),
    ...gridEntries(database),
    ...otherEntries(database),
    ...polynesianEntries(database),
  ];
  const entries = [...singles, ...concatenatedEntries(database, singles), ...ensembleEntries(database, frames)];
  writeLacking(database, entries);
  writeTable(
    OPERATIONS,
    entries.map((entry) => ({ ...entry, steps: JSON.stringify(entry.steps) })),
  );
}
