import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

function chromiumPath() {
  const folders = process.env.PATH.split(delimiter);
  const onPath = ["chromium", "chromium-browser"].flatMap((name) => folders.map((dir) => join(dir, name)));
  const path = process.env.CHROMIUM ?? onPath.find((candidate) => existsSync(candidate));
  if (!path) throw new Error("Install Chromium, or name its program in the variable CHROMIUM.");
  return path;
}

export function launchChromium() {
  const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
  // Without a GPU, WebGL needs the software renderer.
  return chromium.launch({
    executablePath: chromiumPath(),
    args: ["--disable-gpu", "--enable-unsafe-swiftshader", "--no-first-run", ...quiet],
  });
}
