// Control characters can move a terminal's cursor or set its title, and those of writing direction can disguise a name.
const CONTROL = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** With each control character spelled as in JSON, so that JSON keeps its meaning. Tabs and line ends stay. */
export function printable(text: string): string {
  return text.replace(CONTROL, (one, at: number) =>
    one === "\n" || one === "\t" || text.startsWith("\r\n", at) ? one : escaped(one),
  );
}

/** The same without line ends, with which a name could start a new line and look like another message. */
export function printableLine(text: string): string {
  return text.replace(CONTROL, escaped);
}
