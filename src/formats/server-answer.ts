// The words for a web service's error, and for one page of a longer answer, in whichever format they come.
import type { Problem } from "../features/errors.js";

const LONGEST_QUOTE = 300;

export const quoted = (message: string): string => JSON.stringify(message.slice(0, LONGEST_QUOTE));

/** `format` is the title of what was expected. */
export function serverError(message: string, format: string): Problem {
  return {
    code: "server-error",
    reason: `This is a server's error answer, not ${format}: ${quoted(message)}.`,
    remedy: "Mend the request or its login, and download the data again.",
  };
}

/** A web server's error page or an OGC exception report, from the file's first bytes. */
export function errorInMarkup(text: string, format: string): Problem | undefined {
  const pattern =
    /<(?:\w{1,20}:)?(?:ExceptionText|ServiceException|title)(?:\s[^<>]{0,200})?>\s*(?:<!\[CDATA\[)?([^<\]]+)/i;
  const message = /^\s*</.test(text) && /<html|ExceptionReport/i.test(text) ? pattern.exec(text)?.[1].trim() : "";
  return message ? serverError(message, format) : undefined;
}

export function partialAnswerText(sign: string): string {
  const remedy = "Download all pages and convert them together, or raise the request's limit.";
  return `The file is only a part of the server's answer, so features are missing: ${sign}. ${remedy}`;
}
