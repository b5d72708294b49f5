import { dirname, relative, sep } from "node:path";
import { DatumflowError } from "../../src/features/errors.js";
import { stemOf } from "../../src/formats/sidecar.js";
import { listOf, type InputConfig, type PipelineConfig } from "../config/types.js";
import { databaseOf, isInside, resolvePath, statOf } from "../files/paths.js";
import { FORMATS } from "../formats.js";
import { extensionOf, withoutGz } from "../files/format-choice.js";

const GLOB = /[*?[{]/;
const SIDECAR_PATTERNS = FORMATS.flatMap(({ sidecars }) =>
  sidecars ? [...sidecars.parts, ...(sidecars.derived ?? []), ...(sidecars.annotations ?? [])] : [],
).map((extension) => extension.replaceAll(".", "\\.").replace("*", "[^./\\\\]+"));
const SIDECAR = new RegExp(`\\.(${SIDECAR_PATTERNS.join("|")})$`, "i");

export interface FoundInput {
  readonly input: InputConfig;
  /** Its folder, from the last one that all inputs lie in whatever the globs match: what `{dir}` stands for. */
  readonly dir: string;
  /** Whether a pattern found it, which on another day may find more. */
  readonly isMatch?: boolean;
  /** The name of the file's only layer, where `{layer}` asks for it. */
  readonly onlyLayer?: string;
  /** What `{layer}` stands for in a path, where the file has several layers. */
  readonly layerFile?: string;
}

/** "gk/*" also matches the parts of each Shapefile, of which the .dbf would bring its features a second time. */
export function withoutSidecars(paths: readonly string[]): string[] {
  const names = paths.filter((path) => !SIDECAR.test(path)).map((path) => withoutGz(path).toLowerCase());
  const owners = new Set(names.flatMap((name) => [name, stemOf(name)]));
  const isPart = (path: string): boolean => {
    const stem = path.toLowerCase().replace(SIDECAR, "");
    // A sidecar that is also a dataset by itself belongs only to the main file of its own format.
    const own = FORMATS.find(({ extensions }) => extensions.includes(extensionOf(path)));
    return SIDECAR.test(path) && owners.has(own ? `${stem}.${own.extensions[0]}` : stem);
  };
  return paths.filter((path) => !isPart(path));
}

export function isPattern(path: string): boolean {
  return GLOB.test(path) && !statOf(path);
}

/** "!old/**" leaves out what the other patterns match, unless it is the name of a file. */
export function isExclusion(pattern: string, baseDir: string): boolean {
  return pattern.startsWith("!") && !pattern.startsWith("!(") && !statOf(resolvePath(baseDir, pattern))?.isFile();
}

export async function matches(
  pattern: string,
  baseDir: string,
): Promise<{ root: string; paths: string[]; isMatch?: boolean }> {
  if (databaseOf(pattern)) return { root: baseDir, paths: [pattern] };
  const literal = resolvePath(baseDir, pattern);
  if (!GLOB.test(pattern) || statOf(literal)) return { root: dirname(literal), paths: [literal] };
  const parts = pattern.split(sep === "/" ? "/" : /[\\/]/);
  const folderOf = (count: number): string => resolvePath(baseDir, [...parts.slice(0, count), "."].join("/"));
  // A folder may have brackets in its name.
  const fixed = parts.findIndex((part, index) => GLOB.test(part) && !statOf(folderOf(index + 1)));
  const root = folderOf(fixed);
  const { globStrictly } = await import("./glob.js");
  const paths = withoutSidecars(await globStrictly(parts.slice(fixed).join("/"), root));
  return { root, paths: paths.sort(), isMatch: true };
}

/** An exclusion counts from the base folder, or from the one in which the pattern starts. */
export async function without(
  paths: readonly string[],
  exclusions: readonly string[],
  baseDir: string,
  root: string,
): Promise<string[]> {
  const { matcherOf } = await import("./patterns.js");
  const patterns = exclusions.map((exclusion) => exclusion.slice(1));
  const withFolders = patterns.filter((pattern) => /[\\/]./.test(pattern));
  const tests = [matcherOf(patterns, root), matcherOf(withFolders, baseDir)];
  return paths.filter((path) => !tests.some((test) => test(path)));
}

export function noMatch(pattern: string, root: string): DatumflowError {
  const mayBeEmpty = statOf(root) ? " If an empty folder is fine, add --allow-no-input." : "";
  const remedy = `Check the pattern; it is looked for in ${root}.${mayBeEmpty}`;
  return new DatumflowError({ code: "no-input", file: pattern, reason: "No file matches this pattern.", remedy });
}

function commonFolder(a: string, b: string): string {
  return isInside(a, b) || dirname(a) === a ? a : commonFolder(dirname(a), b);
}

/** In the order of the config, and within a glob by name. A file that two patterns match is taken once. */
export async function findInputs(
  config: PipelineConfig["input"],
  baseDir: string,
  allowsNone = false,
): Promise<FoundInput[]> {
  const inputs = new Map<string, Omit<FoundInput, "dir">>();
  const roots: string[] = [];
  const entries = listOf(config).map((entry) => (typeof entry === "string" ? { path: entry } : entry));
  const exclusionsOf = ({ path }: (typeof entries)[number]): string[] =>
    listOf(path).filter((pattern) => isExclusion(pattern, baseDir));
  // An entry of nothing but exclusions applies to all the others.
  const common = entries.filter((one) => exclusionsOf(one).length === listOf(one.path).length).flatMap(exclusionsOf);
  for (const entry of entries) {
    const { path: patterns, ...options } = entry;
    const exclusions = [...common, ...exclusionsOf(entry)];
    for (const pattern of listOf(patterns).filter((one) => !exclusions.includes(one))) {
      const { root, paths: all, isMatch } = await matches(pattern, baseDir);
      const paths = isMatch && exclusions.length ? await without(all, exclusions, baseDir, root) : all;
      // A folder that is not there is no empty inbox: its disk may not be mounted.
      if (paths.length === 0 && !(allowsNone && statOf(root))) throw noMatch(pattern, root);
      roots.push(root);
      for (const path of paths) inputs.set(JSON.stringify([path, options]), { input: { ...options, path }, isMatch });
    }
  }
  if (roots.length === 0) throw noMatch(common[0], baseDir);
  const root = roots.reduce(commonFolder);
  return [...inputs.values()].map((one) => ({
    ...one,
    dir: (!databaseOf(one.input.path) && relative(root, dirname(one.input.path))) || ".",
  }));
}
