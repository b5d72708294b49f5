// The library requires each module when it is first needed, which a bundler can follow.
import files from "datumflow:required";

export const HAS_FOLDER = files.hasFolder;

export function stored(name: string): string {
  return files.modules[name]();
}
