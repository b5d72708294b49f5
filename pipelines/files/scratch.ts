import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { hold, isAbandoned, ownerName, release } from "./owner.js";

const PREFIX = "datumflow-scratch.";
let swept = false;

function sweep(): void {
  swept = true;
  for (const name of readdirSync(tmpdir())) {
    const folder = join(tmpdir(), name);
    try {
      if (name.startsWith(PREFIX) && isAbandoned(folder)) rmSync(folder, { recursive: true, force: true });
    } catch {
      // It belongs to another user.
    }
  }
}

/** A private folder in the system's temporary one, made when it is first needed. */
export class Scratch {
  private folder: string | undefined;
  private count = 0;

  path(): string {
    if (!this.folder) {
      if (!swept) sweep();
      const folder = join(tmpdir(), PREFIX + ownerName());
      mkdirSync(folder, { mode: 0o700 });
      hold(folder, () => this.remove());
      this.folder = folder;
    }
    return join(this.folder, String(this.count++));
  }

  remove(): void {
    if (!this.folder) return;
    try {
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // On Windows a virus scanner may have one of its files open. A later run sweeps it away.
    }
    release(this.folder);
    this.folder = undefined;
  }
}
