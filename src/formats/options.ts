// The options that several formats share. One that only a single format has is declared in that format's folder.
import { integer, SWITCH, TEXT } from "../options/kinds.js";
import { option, type Values } from "../options/option.js";

export const READ_OPTIONS = {
  layer: option(TEXT, "the layer to read, of a file or zip archive that has several", { argument: "name" }),
  encoding: option(TEXT, "the text encoding, such as windows-1252", { argument: "name" }),
};

export const WRITE_OPTIONS = {
  layer: option(TEXT, "the layer's name in the file or zip archive; {name} gives each input its own", {
    flag: "output-layer",
    argument: "name",
  }),
  precision: option(integer(0, 17), "decimals of coordinates in text formats (default: 4 for lengths, 9 for degrees)", {
    argument: "decimals",
  }),
  encoding: option(TEXT, "the text encoding", { flag: "output-encoding", argument: "name" }),
  index: option(SWITCH, "write a spatial index (default true)", {
    flag: false,
    negation: "write no spatial index",
  }),
};

export type ReadOptions = Values<typeof READ_OPTIONS> & { format?: string };
export type WriteOptions = Values<typeof WRITE_OPTIONS> & { format?: string };
