// The plain words with which a server, a proxy or a script gives up, whatever format it was sending.

/** The reason phrases of RFC 9110 and RFC 6585 that a download meets. */
const STATUS =
  "internal server error|bad gateway|service (temporarily )?unavailable|gateway time-?out|request time-?out|too many requests";
const SHORT_STATUS = "bad request|unauthori[sz]ed|forbidden|not found|access denied|not implemented";
const MESSAGE = new RegExp(
  [
    `^\\W*(http(/[\\d.]+)?\\W+)?((error|status)\\W+)?([45]\\d\\d\\W+)?(${STATUS}|(${SHORT_STATUS})\\W*$)`,
    // Straight after the part of a row that was sent.
    `[\\d.](${STATUS})\\W*$`,
    "^(http/[\\d.]+|(http )?error( code)?:?) [45]\\d\\d\\b(?![.,]\\d| ?[cm]?m\\b)",
    "^((php )?(fatal|parse|server|database|sql) error|error|fatal|exception|fehler): +[a-z]",
    "^(traceback \\(most recent|upstream (connect|request)|an? (\\w+ )?error (has )?occurred|curl: \\(\\d|ora-\\d{5})",
    "^[\\w.]+(exception|error): |^\\w+\\.[\\w.]+exception$",
    "^<(\\?xml|!doctype|(html|head|body|h1|title|br|b|pre)[ >/]|[\\w:]*(exception|error))",
  ].join("|"),
  "i",
);
const TROUBLE =
  /error\b|exception|\btimed? ?out|\b(failed|denied|exceeded|aborted|expired|unavailable)\b|fehler\b|zeitüberschreitung/i;
const LONGEST_LINE = 500;

/** Whether a line that is no record is such a message. */
export function isServerMessage(line: string): boolean {
  return MESSAGE.test(line.trim().slice(0, LONGEST_LINE));
}

/** A weaker sign, which is enough for a last line that is neither a record nor a note. */
export function speaksOfTrouble(line: string): boolean {
  return TROUBLE.test(line.slice(0, LONGEST_LINE));
}
