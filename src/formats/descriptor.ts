// What is known of a format without loading its reader or writer. Every start loads all descriptors: keep them light.
import type { Problem } from "../features/errors.js";
import type { Layer } from "../features/layer.js";
import type { Warn } from "../features/ledger.js";
import type { Options } from "../options/option.js";

/** Extensions, here and below, are in lower case and have no leading dot. A "*" stands for one part of a name. */
export interface Sidecars {
  /** The files that are written with the main one, and hold part of its data. */
  readonly parts: readonly string[];
  /** What other programs derive from the data, such as spatial indexes. They are stale once it changes. */
  readonly derived?: readonly string[];
  /** Metadata and styles, which people write. */
  readonly annotations?: readonly string[];
  /** Added to the main file's whole name, it names metadata that no output carries over. */
  readonly metadataSuffix?: string;
  /** Which .prj states the CRS of a.ext: always a.prj, or a.ext.prj where that exists. */
  readonly prj?: "by-stem" | "by-name-first";
  /** If set, a part that is given as the input is refused with this remedy. */
  readonly remedyForPart?: string;
}

/** Where an output can go, besides a plain file. */
export interface Media {
  /** "streamed" as it is written, or "spooled" to a temporary file first, because the writer goes back in it. */
  readonly pipe: "streamed" | "spooled" | "never";
  readonly gzip: boolean;
  /** Those of the format's extensions that mean a zip archive of its files, which may hold several layers. */
  readonly zip?: readonly string[];
}

/** What an output keeps. */
export interface Capabilities {
  /** One layer that has the file's name, one that has its own name, or several. */
  readonly layers: "unnamed" | "named" | "several";
  /** Whether it keeps arcs. If not, its writer gets chords. */
  readonly curves: boolean;
  /** Whether coordinates are decimal text, which `precision` rounds. */
  readonly textPrecision: boolean;
  /** Whether a rejected feature stays in a rewritten file, with its old coordinates. */
  readonly keepsRejects?: boolean;
  /** The one CRS that it knows. A job reprojects to it. */
  readonly onlyCrs?: string;
  /** Where longer field names are cut. */
  readonly fieldNameBytes?: number;
  /** Whether text is padded with blanks, so that its own trailing ones are lost. */
  readonly padsText?: boolean;
  /** Whether a time keeps only its instant, and not its zone. */
  readonly dropsZones?: boolean;
}

/** A conversion of a document to its own format. */
export interface RewriteRequest {
  readonly input: { readonly layer?: string };
  readonly output: { readonly layer?: string };
  /** False for a pipe or gzip, on either side. */
  readonly isPlainFile: boolean;
  /** Whether an output is named by `{layer}`. */
  readonly isByLayer: boolean;
  /** Whether a stage changes fields, features or shapes. */
  readonly reshapes: boolean;
}

/** How a database names its tables, in the option `layer`. */
export interface TableNames {
  /** A name from data as a part of `layer`, so that nothing in it has a meaning. */
  readonly spell: (name: string) => string;
  /** The table's own name, without that of its schema. */
  readonly bareName: (layer: string) => string;
  /** Equal for two spellings of one table. Throws if the URL or the name is wrong. */
  readonly identity: (url: string, layer: string) => string;
}

export interface FormatDescriptor<Name extends string = string> {
  /** As in `--input-format`, configs and reports. */
  readonly name: Name;
  /** As in a sentence. */
  readonly title: string;
  /**
   * "features": a file that is written anew from its features. "document": written to its own format, only its
   * coordinates and CRS change. "database": tables on a server, written in one transaction.
   */
  readonly kind: "features" | "document" | "database";
  /** The first is the usual one. Each also serves as a name of the format. */
  readonly extensions: readonly string[];
  /** For a database: the schemes of its URLs. */
  readonly schemes?: readonly string[];
  readonly tables?: TableNames;
  /**
   * How a file starts, read as Latin-1, after any byte-order mark and white space. Of all formats the longest match
   * wins, so one that is a zip archive matches on into the name of its first entry.
   */
  readonly signatures?: readonly (string | RegExp)[];
  /** How a pipe starts that is taken for this format when nothing else tells. */
  readonly pipeSignature?: RegExp;
  /** Other formats that turn up under this one's extensions, and how they start. */
  readonly lookalikes?: readonly { readonly format: string; readonly signature: RegExp }[];
  /** Its own options, and the shared ones (options.ts) that it uses. Any other that is given draws a warning. */
  readonly readOptions: Options;
  readonly writeOptions: Options;
  /** Read options that tell the format where its name and signature do not. */
  readonly impliedBy?: readonly string[];
  readonly sidecars?: Sidecars;
  readonly media: Media;
  readonly holds: Capabilities;
  /** Whether an input of several layers, none of them chosen, gives a layer for each. */
  readonly takesAllLayers?: boolean;
  /** Whether a file is one FeatureCollection. Rejects under such a name are written as one. */
  readonly isFeatureCollection?: boolean;
  /** For a document: the requests for which a new file is written from its features, rather than the old one kept. */
  readonly writesFeaturesFor?: (request: RewriteRequest) => boolean;
  /** Why an output cannot have this path, if it cannot. */
  readonly refuseOutputPath?: (path: string) => Pick<Problem, "reason" | "remedy"> | undefined;
  /** Warns of what `layer.native` holds, when a layer of this format is merged or goes into another format. */
  readonly warnOfNativeLoss?: (layer: Layer, warn: Warn) => void;
  /** Called before any thread starts, for what is better loaded then. `bytes` is the size of a file to read or convert. */
  readonly prepare?: (bytes: number) => Promise<void>;
}
