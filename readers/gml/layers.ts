// One layer for each feature type; for a type whose features are in several systems, one for each of those.
import { parseCrsText } from "../../src/crs/parse.js";
import { unclearLayer } from "../../src/formats/layer-choice.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { movableSystems, type Census, type System } from "./census.js";

export interface GmlLayer {
  readonly name: string;
  readonly type: string;
  readonly partOf?: string;
  /** The names of its one system; none for a type without geometry. */
  readonly systems: readonly System[];
  readonly takesUnplaced: boolean;
  readonly stretches: readonly number[];
}

function shortName(srsName: string): string {
  return srsName.replace(/^urn:adv:crs:|^.*(?=EPSG)/i, "").replace(/\W+/g, "_") || "unnamed";
}

/** Puts together the names that mean one system. */
function bySystem(systems: readonly System[]): System[][] {
  const groups = new Map<string, System[]>();
  for (const system of systems) {
    const key = (system.crsText === undefined ? undefined : parseCrsText(system.crsText).id) ?? system.srsName;
    groups.set(key, [...(groups.get(key) ?? []), system]);
  }
  return [...groups.values()];
}

export function layersOf(census: Census, codec: TextCodec): GmlLayer[] {
  const all = bySystem(movableSystems(census));
  const isUnknown = all.some(([{ crsText, srsName }]) => crsText === undefined && srsName !== "");
  const names = new Set<string>();
  return [...census.types].flatMap(([type, { srsNames, stretches, name: written }]) => {
    const title = codec.decode(written).replace(/^.*:/, "");
    const used = all.filter((systems) => isUnknown || systems.some(({ srsName }) => srsNames.has(srsName)));
    return (used.length > 0 ? used : [[]]).map((systems, index) => {
      const wanted = used.length > 1 ? `${title}_${shortName(systems[0].srsName)}` : title;
      const name = names.has(wanted) ? `${wanted}_${names.size + 1}` : wanted;
      names.add(name);
      return {
        name,
        type,
        partOf: used.length > 1 ? title : undefined,
        systems,
        takesUnplaced: index === 0,
        stretches,
      };
    });
  });
}

export function candidatesAmong(layers: readonly GmlLayer[], wanted: string | undefined): readonly GmlLayer[] {
  if (wanted === undefined) return layers;
  const exact = layers.filter(({ name }) => name === wanted);
  const plain = wanted.replace(/^.*:/, "").toLowerCase();
  return exact.length > 0 ? exact : layers.filter(({ name }) => name.toLowerCase() === plain);
}

/** Undefined for a file without features. */
export function chooseLayer(layers: readonly GmlLayer[], wanted: string | undefined): GmlLayer | undefined {
  const matching = candidatesAmong(layers, wanted);
  if (matching.length === 1 || layers.length === 0) return matching.at(0);
  const choices = layers.map(({ name }) => name);
  throw unclearLayer(matching.length, choices, {
    several: "The GML file holds several feature types.",
    unknown: `The GML file has no feature type "${wanted}".`,
  });
}
