import { DatumflowError } from "../src/features/errors.js";

/** For a writer that has planned to copy the source's attributes, and finds them changed. */
export function undeclaredChange(): DatumflowError {
  return new DatumflowError({
    code: "undeclared-change",
    reason: "A stage changed attributes although its plan says that it does not.",
    remedy: "In the stage's plan, give a layer whose changed.properties is true.",
  });
}
