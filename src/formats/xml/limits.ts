// The stated limits on XML, set well above real data, and the refusal of what is not well formed.
import { DatumflowError } from "../../features/errors.js";

/** Elements inside one another. */
export const MAX_XML_DEPTH = 256;

/** The bytes of one element's name, and the different names in one document. */
export const MAX_NAME_BYTES = 1024;
export const MAX_NAMES = 65_536;

const EXPORT_AGAIN = "Export or download the file again.";

/** `offset` counts from the start of the bytes that were being scanned. */
export class XmlError extends DatumflowError {
  constructor(
    reason: string,
    readonly offset: number,
    code = "bad-xml",
    remedy = EXPORT_AGAIN,
  ) {
    super({ code, reason, remedy });
  }
}

export function beyondLimit(reason: string, offset: number): XmlError {
  return new XmlError(reason, offset, "xml-limit", "The file is probably damaged. Export it again, or in parts.");
}
