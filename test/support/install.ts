// The package as a user gets it, in a folder outside the checkout.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { folder, ROOT } from "./cli.js";

export const sh = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });

/** A clone of the last commit: building in the work tree would pull dist/ from under the other tests. */
export function clone(dir = folder()) {
  sh(dir, "git", "clone", "--quiet", ROOT, ".");
  return dir;
}

/** The last commit's tarball, which is kept for the other test files. */
export function packed() {
  const cache = join(ROOT, ".cache/packed");
  const commit = sh(ROOT, "git", "rev-parse", "HEAD").trim();
  const tarball = join(cache, `${commit}.tgz`);
  if (existsSync(tarball)) return tarball;
  // Not a test's folder, since a hook may ask too.
  const dir = clone(mkdtempSync(join(tmpdir(), "datumflow-test-")));
  sh(dir, "npm", "ci", "--ignore-scripts", "--prefer-offline");
  sh(dir, "npm", "pack", "--silent");
  mkdirSync(cache, { recursive: true });
  for (const old of readdirSync(cache)) if (!old.startsWith(commit)) rmSync(join(cache, old), { force: true });
  const draft = `${tarball}.${process.pid}`;
  copyFileSync(
    join(
      dir,
      readdirSync(dir).find((name) => name.endsWith(".tgz")),
    ),
    draft,
  );
  renameSync(draft, tarball);
  rmSync(dir, { recursive: true });
  return tarball;
}

export function install(cwd, source = packed()) {
  sh(cwd, "npm", "install", "--prefer-offline", "--no-audit", source);
}
