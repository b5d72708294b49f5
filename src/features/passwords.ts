// A server's URL may hold a password, which must reach nothing but that server.

export interface UrlParts {
  readonly scheme: string;
  readonly user: string;
  readonly password: string | undefined;
  /** Host, port and path. */
  readonly place: string;
  /** Each as "name=value". */
  readonly parameters: readonly string[];
}

/** The parts as written. People leave "@", "/" and "#" in passwords unescaped, so the last "@" ends one. */
export function splitUrl(url: string): UrlParts | undefined {
  const match = /^([a-z][\w+]+):\/\/(.*?)(?:\?(\w+=.*))?$/is.exec(url);
  if (!match) return undefined;
  const [, scheme, head, query = ""] = match;
  const at = head.lastIndexOf("@");
  const [user, ...password] = head.slice(0, Math.max(at, 0)).split(":");
  const parameters = query.split("&").filter(Boolean);
  return {
    scheme,
    user,
    password: password.length ? password.join(":") : undefined,
    place: head.slice(at + 1),
    parameters,
  };
}

/** Also a URL that was taken for a path, and so has lost a slash. */
const IN_URL = /(\b(?:[a-z][\w+]{1,30}:\/\/|postg[\w+]{1,30}:[\\/])[^\s:/\\"]{0,256}):[^\s"]{0,1024}@/gi;
const AS_PARAMETER = /(?<=[?&]|\bPG:.{0,256})((?:ssl)?password=)('[^']*'|[^\s&"]+)/g;

/** A URL, or any text that may quote one, without its password. */
export function withoutPassword(text: string): string {
  if (!text.includes("@") && !text.includes("password=")) return text;
  const parts = text.includes("\n") ? undefined : splitUrl(text);
  if (!parts) return text.replace(IN_URL, "$1@").replace(AS_PARAMETER, "$1***");
  const query = parts.parameters.filter((one) => !/^(ssl)?password=/.test(one)).join("&");
  const url = `${parts.scheme}://${parts.user && `${parts.user}@`}${parts.place}${query && `?${query}`}`;
  // What looked like parameters may be the end of a password such as "a?b=c".
  return url.replace(/^([^:]*:\/\/[^:/@]*):(?!\d+\/).*@/s, "$1@");
}
