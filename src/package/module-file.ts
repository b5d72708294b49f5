// The form of a module in dist/files.

/** A string in JSON follows, and nothing else. */
export const MODULE_START = "module.exports=";

export function moduleFileOf(name: string): string {
  return `${name.replace(/^data\//, "").replaceAll("/", "-")}.cjs`;
}
