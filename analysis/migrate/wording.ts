// What the terminal and the page both say of a migration.
import { amount, grouped } from "../../pipelines/report/html/text.js";
import type { CrsReport, InputReport, OperationRecord } from "../../pipelines/report/model.js";
import { lengthText } from "../diff/model.js";
import type { Action, MigrationReport, Task } from "./model.js";

export const ACTION_WORDS: Readonly<Record<Action, string>> = {
  transformed: "transformed",
  "already-in-target": "already in the target",
  copied: "copied",
  dropped: "dropped",
  "not-migrated": "not migrated",
  failed: "failed",
};

export const TASK_WORDS: Readonly<Record<Task["kind"], string>> = {
  failed: "failed",
  differs: "differs",
  "not-migrated": "not migrated",
  rejects: "rejected",
  check: "check",
};

/** The layers that went from one system by the same operations. */
export interface UsedRoute {
  readonly crs: CrsReport;
  readonly operations: readonly OperationRecord[];
  readonly inputs: InputReport[];
}

export function routesOf({ inputs }: MigrationReport): UsedRoute[] {
  const routes = new Map<string, UsedRoute>();
  for (const input of inputs) {
    const { crs, operations, status } = input;
    if (!crs || status === "failed") continue;
    const key = JSON.stringify([crs.code, crs.name, operations.map(({ name }) => name)]);
    const route = routes.get(key) ?? { crs, operations, inputs: [] };
    routes.set(key, route);
    route.inputs.push(input);
  }
  return [...routes.values()].sort((a, b) => b.inputs.length - a.inputs.length);
}

export function verificationText({ verification, toDo }: MigrationReport): string | undefined {
  if (!verification) return undefined;
  const { datasets, features, maxDistance, equal } = verification;
  const differing = toDo.flatMap(({ kind, files }) => (kind === "differs" ? files : [])).length;
  const outcome = equal ? `all as they should be, within ${lengthText(maxDistance)}` : `${grouped(differing)} differ`;
  const besides = toDo.some(({ kind }) => kind === "rejects") ? " The rejected ones are not checked." : "";
  return `Read back ${amount(datasets, "dataset")} with ${amount(features, "feature")}: ${outcome}.${besides}`;
}
