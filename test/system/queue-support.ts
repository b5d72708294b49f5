import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";
import { folder } from "../support/cli.js";
import { start, until } from "../support/jobs.js";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** An empty server; `ask` sends it a command. */
export async function startRedis(port?: number) {
  port ??= await freePort();
  const address = ["--bind", "127.0.0.1", "--port", String(port)];
  const server = spawn("redis-server", [...address, "--save", "", "--dir", folder()]);
  onTestFinished(() => void server.kill("SIGKILL"));
  let log = "";
  server.stdout.on("data", (text) => (log += text));
  await until(() => log.includes("Ready to accept"));
  return {
    port,
    server,
    url: `redis://127.0.0.1:${port}`,
    ask: (...words) => execFileSync("redis-cli", ["-p", String(port), ...words], { encoding: "utf8" }).trim(),
    crash: () => (server.kill("SIGKILL"), once(server, "close")),
  };
}

export async function startWorker(url, ...flags) {
  const worker = start(["worker", "--queue", url, ...flags]);
  await until(() => worker.stderr.includes("Waiting"));
  return worker;
}
