// The package's own files, by their paths in the repository, wherever the code runs.
import { stored } from "./store.js";

export const BETA2007_FILE = "data/BETA2007.gsb";

const binaries = new Map<string, Uint8Array>();

export function packageText(name: string): string {
  return stored(name, "utf8") ?? "";
}

/** Asks for all before it fails for one, so that a browser downloads them side by side. */
export function packageTexts(names: readonly string[]): string[] {
  const faults: unknown[] = [];
  const texts = names.map((name) => {
    try {
      return packageText(name);
    } catch (error) {
      faults.push(error);
      return "";
    }
  });
  if (faults.length > 0) throw faults[0];
  return texts;
}

function fromBase64(text: string): Uint8Array {
  if (typeof Buffer !== "undefined") return Buffer.from(text, "base64");
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

export function packageBytes(name: string): Uint8Array {
  const bytes = binaries.get(name) ?? fromBase64(stored(name, "base64") ?? "");
  binaries.set(name, bytes);
  return bytes;
}
