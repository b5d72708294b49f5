import { decimal, invalidCrs, quoted, unsupportedCrs } from "./faults.js";

/** Degrees from a decimal number or from PROJ's 7d26'22.5"E. */
export function projAngle(text: string): number {
  const match = /^([+-]?)([\d.]+)(?:[d°](?:([\d.]+)')?(?:([\d.]+)")?)?([NSEW]?)$/i.exec(text);
  if (!match) return decimal(text);
  const [, sign, degrees, minutes = "0", seconds = "0", side]: readonly (string | undefined)[] = match;
  const size = decimal(degrees) + decimal(minutes) / 60 + decimal(seconds) / 3600;
  return (sign === "-") !== /[SW]/i.test(side) ? 0 - size : size;
}

/** The words of a PROJ string. Each is removed when it is read, so that unknown ones are left over and refused. */
export class ProjWords {
  private readonly unread = new Map<string, string>();

  constructor(text: string) {
    const joined = text
      .trim()
      .split(/\s+/)
      .join(" ")
      .replace(/ ?([=,]) ?/g, "$1");
    for (const word of joined.split(" ")) {
      const [key, ...rest] = word.replace(/^\+/, "").split("=");
      const value = rest.join("=");
      if ((this.unread.get(key) ?? value) !== value) throw invalidCrs(`${quoted(`+${key}`)} has two values.`);
      this.unread.set(key, value);
    }
  }

  has(key: string): boolean {
    return this.unread.has(key);
  }

  text(key: string): string | undefined {
    const value = this.unread.get(key);
    this.unread.delete(key);
    return value;
  }

  /** Reads the word only if it has this number. */
  takes(key: string, value: number): boolean {
    return this.has(key) && decimal(this.unread.get(key) ?? "") === value && this.unread.delete(key);
  }

  flag(key: string): boolean {
    const value = this.text(key);
    if (value) throw invalidCrs(`+${key} takes no value.`);
    return value !== undefined;
  }

  number(key: string, parse: (text: string) => number = decimal): number | undefined {
    const text = this.text(key);
    const value = text === undefined ? undefined : parse(text);
    if (Number.isNaN(value)) throw invalidCrs(`+${key} has ${quoted(text ?? "")} where a number belongs.`);
    return value;
  }

  /** Refuses whatever is left. */
  finish(): void {
    if (this.unread.size === 0) return;
    const words = [...this.unread].map(([key, value]) => (value ? `+${key}=${value}` : `+${key}`));
    const remedy = this.unread.has("geoidgrids")
      ? "Name the heights by a code, such as EPSG:25832+7837, or use the height stage with its geoid option."
      : "Check the spelling, or remove it if it is not meant to change the result.";
    throw unsupportedCrs(`In this PROJ string, ${quoted(words.join(" "))}`, remedy);
  }
}
