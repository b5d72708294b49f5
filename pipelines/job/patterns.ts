// Patterns that pick among files already found: exclusions, and what a migration keeps.
import { isAbsolute, relative, sep } from "node:path";
import picomatch from "picomatch";

/**
 * Tells whether a file matches one of the patterns, which count from `root`, in any letter case. A pattern without a
 * slash matches a name at any depth, and one that matches a folder takes all that is in it.
 */
export function matcherOf(patterns: readonly string[], root: string): (path: string) => boolean {
  const slashed = (path: string): string => path.split(sep).join("/");
  const tests = patterns.filter(Boolean).map((given) => {
    const whole = slashed(isAbsolute(given) ? `./${relative(root, given)}` : given).replace(/(.)\/+$/, "$1");
    const pattern = whole.replace(/^\.\//, "").normalize();
    const matches = picomatch(pattern || "**", { dot: true, nocase: true, nonegate: true });
    // A name may hold brackets.
    const test = (text: string): boolean => text.toLowerCase() === pattern.toLowerCase() || matches(text);
    return (names: readonly string[]): boolean =>
      names.some((name, index) => test(whole.includes("/") ? names.slice(0, index + 1).join("/") : name));
  });
  return (path) => tests.some((test) => test(relative(root, path).normalize().split(sep)));
}
