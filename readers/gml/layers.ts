// One layer for each feature type; for a type whose features are in several systems, one for each of those.
import { UsageError } from "../../src/features/errors.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { movableSystems, type Census, type System } from "./census.js";

export interface GmlLayer {
  readonly name: string;
  readonly type: string;
  readonly system: System | undefined;
  readonly hasGeometry: boolean;
  readonly takesUnplaced: boolean;
  readonly stretches: readonly number[];
}

function shortName(srsName: string): string {
  return srsName.replace(/^urn:adv:crs:|^.*(?=EPSG)/i, "").replace(/\W+/g, "_") || "unnamed";
}

export function layersOf(census: Census, codec: TextCodec): GmlLayer[] {
  const usual = movableSystems(census).at(0);
  const isUnknown = usual?.crsText === undefined && !!usual?.srsName;
  const names = new Set<string>();
  return [...census.types].flatMap(([type, { srsNames, stretches, name: written }]) =>
    (srsNames.size > 0 ? [...srsNames] : [undefined]).map((srsName, index) => {
      const title = codec.decode(written).replace(/^.*:/, "");
      const wanted = srsName === undefined || srsNames.size === 1 ? title : `${title}_${shortName(srsName)}`;
      const name = names.has(wanted) ? `${wanted}_${names.size + 1}` : wanted;
      names.add(name);
      const system = srsName === undefined ? usual : census.systems.get(srsName);
      return {
        name,
        type,
        system,
        hasGeometry: srsName !== undefined || isUnknown,
        takesUnplaced: index === 0,
        stretches,
      };
    }),
  );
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
  throw new UsageError({
    code: matching.length ? "several-layers" : "unknown-layer",
    reason: matching.length
      ? "The GML file holds several feature types."
      : `The GML file has no feature type "${wanted}".`,
    remedy: `Choose one with --layer (config: layer): ${choices.join(", ")}. For all, put {layer} in the output's path or in --output-layer.`,
    choices,
  });
}
