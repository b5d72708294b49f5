// Character data and attribute values (XML 1.0, sections 2.4, 2.11 and 4.1).

const PREDEFINED: Readonly<Record<string, string | undefined>> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };
const ESCAPED: Readonly<Record<string, string>> = {
  "<": "&lt;",
  ">": "&gt;",
  "&": "&amp;",
  '"': "&quot;",
  "\r": "&#13;",
};

function referredTo(reference: string, name: string): string {
  if (!name.startsWith("#")) return PREDEFINED[name] ?? reference;
  const code = Number(`0${name.slice(1)}`);
  return code <= 0x10ffff ? String.fromCodePoint(code) : reference;
}

/** What written text means. Only the five predefined entities and character references are replaced. */
export function unescapeXml(written: string): string {
  const text = written.includes("\r") ? written.replace(/\r\n?/g, "\n") : written;
  return text.includes("&") ? text.replace(/&(lt|gt|amp|quot|apos|#\d+|#x[\da-fA-F]+);/g, referredTo) : text;
}

/** For character data, and for attribute values in double quotes. */
export function escapeXml(text: string): string {
  return text.replace(/[<>&"\r]/g, (character) => ESCAPED[character]);
}
