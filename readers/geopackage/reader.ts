import { openPackage, unreadable } from "../../src/formats/geopackage/database.js";
import type { Reader } from "../../src/formats/reader.js";
import { candidatesAmong, chooseLayer, describeTable, vectorLayers } from "./catalogue.js";
import { createDecoder, type DecoderParams } from "./decoder.js";
import { Splitter, type ChunkMeta } from "./splitter.js";
import { prepareStoredSql } from "./stored-sql.js";

export const reader: Reader<DecoderParams, ChunkMeta> = {
  async open(context) {
    const file = await openPackage(context.path, context.scratchPath());
    try {
      const layers = vectorLayers(file.database);
      const content = chooseLayer(layers, context.options.layer);
      prepareStoredSql(file.database, content.name);
      const table = describeTable(file.database, content, context.warn);
      const splitter = new Splitter(file.database, table);
      const { isKeyed, ...layer } = table;
      return {
        layer: { ...layer, keys: splitter.keys },
        decoderParams: { fields: table.fields, idsAreRowNumbers: splitter.idsAreRowNumbers },
        sidecars: file.sidecars,
        details: { layer: table.name, layers: layers.map(({ name }) => name).join(", ") },
        chunks: (size) => splitter.chunks(size),
        sample: async () => splitter.sample(),
        async close() {
          splitter.close();
          file.close();
        },
      };
    } catch (error) {
      file.close();
      throw unreadable(error);
    }
  },
  async layers(context) {
    const file = await openPackage(context.path, context.scratchPath());
    try {
      const layers = vectorLayers(file.database);
      const candidates = candidatesAmong(layers, context.options.layer);
      return layers.map((layer) => ({ name: layer.name, isCandidate: candidates.includes(layer) }));
    } catch (error) {
      throw unreadable(error);
    } finally {
      file.close();
    }
  },
  decoder: createDecoder,
};
