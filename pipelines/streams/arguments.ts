// What a program may give to read() and write(), as a path or a Node stream.
import { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import { UsageError } from "../../src/features/errors.js";
import { databaseOf, resolvePath } from "../files/paths.js";

/** By what they have, since the DOM's types and Node's for Web streams do not fit each other. */
type WebReadable = { getReader(): unknown; readonly locked: boolean };
type WebWritable = { getWriter(): unknown; readonly locked: boolean };

export type ReadSource =
  string | URL | Uint8Array | ArrayBuffer | Blob | AsyncIterable<Uint8Array | string> | WebReadable;
export type WriteTarget = string | URL | NodeJS.WritableStream | WebWritable;

export function badArgument(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-argument", reason, remedy });
}

function has(value: unknown, method: string | symbol): boolean {
  return typeof value === "object" && value !== null && typeof Reflect.get(value, method) === "function";
}

function described(value: unknown): string {
  if (value === "") return "an empty text";
  if (value === null || value === undefined) return String(value);
  if (has(value, "then")) return "a promise that was not awaited";
  return typeof value === "object" ? "this object" : `a ${typeof value}`;
}

export function checkOptions(name: string, options: unknown): void {
  if (typeof options === "object" && options !== null && !Array.isArray(options)) return;
  throw badArgument(`The options of ${name}() are an object, not ${described(options)}.`, "Give { key: value }.");
}

function pathOf(place: unknown): string | undefined {
  if (!(place instanceof URL) && (typeof place !== "string" || place === "")) return undefined;
  const text = String(place);
  if (databaseOf(text) || (typeof place === "string" && !/^(file|https?):\/\//i.test(text)))
    return resolvePath(".", text);
  try {
    return fileURLToPath(text);
  } catch {
    const remedy = "datumflow fetches nothing by itself: give a stream, such as (await fetch(url)).body.";
    throw badArgument("The URL is not that of a file on this machine.", remedy);
  }
}

function checkUnlocked({ locked }: { readonly locked: boolean }): void {
  if (locked) throw badArgument("The Web stream is locked.", "Give one that nothing else reads or writes.");
}

/** `isWhole` where all the bytes are there already, so that nothing is gained by judging them by their start. */
export function sourceOf(source: ReadSource): string | { stream: Readable; isWhole: boolean } {
  const path = pathOf(source);
  if (path !== undefined) return path;
  if (source instanceof Uint8Array || source instanceof ArrayBuffer) {
    return { stream: Readable.from([source instanceof Uint8Array ? source : new Uint8Array(source)]), isWhole: true };
  }
  if (source instanceof Blob) return { stream: Readable.fromWeb(source.stream()), isWhole: true };
  if (source instanceof Readable) {
    if (!source.readableEnded) return { stream: source, isWhole: false };
    throw badArgument("The stream has been read already.", "Give it before anything, such as a body parser, reads it.");
  }
  if (source instanceof ReadableStream) {
    checkUnlocked(source);
    return { stream: Readable.fromWeb(source), isWhole: false };
  }
  if (has(source, Symbol.asyncIterator))
    return { stream: Readable.from(source as AsyncIterable<unknown>), isWhole: false };
  if (has(source, "arrayBuffer") && has(source, "json"))
    throw badArgument("read() cannot read a whole Request or Response.", "Give its body.");
  const remedy = "Give a path, a file URL, bytes or a readable stream. GeoJSON objects go through fromFeatures().";
  throw badArgument(`read() cannot read ${described(source)}.`, remedy);
}

export function targetOf(target: WriteTarget): string | Writable {
  const path = pathOf(target);
  if (path !== undefined) return path;
  if (target instanceof WritableStream) {
    checkUnlocked(target);
    return Writable.fromWeb(target);
  }
  // An HTTP response is not of the class Writable.
  if (["write", "end", "on", "destroy"].every((method) => has(target, method))) return target as Writable;
  throw badArgument(`write() cannot write to ${described(target)}.`, "Give a path, a file URL or a writable stream.");
}
