import type { Database } from "node-sqlite3-wasm";
import { openPackage, unreadable } from "../../src/formats/geopackage/database.js";
import { prepareStoredSql } from "../../src/formats/geopackage/stored-sql.js";
import type { ReadContext, Reader } from "../../src/formats/reader.js";
import { candidatesAmong, chooseLayer, describeTable, vectorLayers } from "./catalogue.js";
import type { ChunkMeta } from "./chunk.js";
import { createDecoder, type DecoderParams } from "./decoder.js";
import { leftBehind } from "./left-behind.js";
import { asPart, partsOf } from "./parts.js";
import { Splitter } from "./splitter.js";
import { storageOf, StoredTable } from "./stored-table.js";

async function withPackage<T>(context: ReadContext, use: (database: Database) => T): Promise<T> {
  const file = await openPackage(context.path, context.scratchPath());
  try {
    return use(file.database);
  } catch (error) {
    throw unreadable(error);
  } finally {
    file.close();
  }
}

export const reader: Reader<DecoderParams, ChunkMeta> = {
  async open(context) {
    const { path, asDocument = false } = context;
    const file = await openPackage(path, context.scratchPath());
    try {
      const { database, sidecars } = file;
      const layers = vectorLayers(database);
      const content = chooseLayer(layers, context.options.layer);
      prepareStoredSql(database, content.name);
      const described = describeTable(database, content, context.warn);
      const table = asDocument
        ? asPart(database, described)
        : { ...described, leftBehind: leftBehind(database, described) };
      // The pages in a log are newer than those in the file.
      const storage = sidecars.length ? undefined : storageOf(database, table, asDocument);
      const splitter = new Splitter(database, table, storage && new StoredTable(path, storage), asDocument);
      const { isKeyed, ...layer } = table;
      return {
        layer: { ...layer, keys: splitter.keys },
        takesNewVertices: true,
        decoderParams: { fields: table.fields, idsAreRowNumbers: splitter.idsAreRowNumbers, asDocument },
        sidecars,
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
  layers: (context) =>
    withPackage(context, (database) => {
      const layers = vectorLayers(database);
      const candidates = candidatesAmong(layers, context.options.layer);
      return layers.map((layer) => ({ name: layer.name, isCandidate: candidates.includes(layer) }));
    }),
  parts: (context) => withPackage(context, (database) => partsOf(database).map(({ name }) => name)),
  decoder: createDecoder,
};
