import { MULTI_SURFACE } from "../../src/features/geometries.js";
import type { Reader } from "../../src/formats/reader.js";
import { createDecoder } from "./decoder.js";
import { readHeader, type Schema } from "./header.js";
import { Source } from "./source.js";
import { Splitter } from "./splitter.js";

export const reader: Reader<Schema, number> = {
  async open({ path, warn }) {
    const source = new Source(path);
    try {
      const header = readHeader(source, warn);
      const { name, schema, crsText, dimensions, native } = header;
      const splitter = new Splitter(source, header, warn);
      const geometryType = (schema.geometryType <= MULTI_SURFACE && schema.geometryType) || undefined;
      const hasFixedTypes = schema.fields.every(
        ({ type }, i) => type !== "json" && type !== "date" && !schema.types[i].unsigned,
      );
      return {
        layer: {
          name,
          crsText,
          fields: schema.fields,
          openFields: false,
          geometryType,
          dimensions,
          native: { ...native, hasFixedTypes },
          isSortedByPlace: header.isIndexed,
          // Only then has the count been held against the file's size.
          ...(header.isIndexed && { expectedCount: header.count }),
        },
        decoderParams: schema,
        sidecars: [],
        details: { ...(name !== undefined && { layer: name }), index: header.isIndexed ? "yes" : "no" },
        chunks: (size) => splitter.chunks(size),
        sample: async () => splitter.sample(),
        close: async () => source.close(),
      };
    } catch (error) {
      source.close();
      throw error;
    }
  },
  decoder: createDecoder,
};
