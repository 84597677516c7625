import { encodeText, GitError, quote } from "@packwire/bytes";
import { type Identity, type Moment, parseDate } from "@packwire/identity";

// What the From, Date and Subject headers come to in a commit.

const LONGEST_NAME = 60;
const LONGEST_DATE = 200;
/** The named zones of RFC 2822. */
const ZONES: Readonly<Record<string, string>> = {
  UT: "+0000",
  EDT: "-0400",
  EST: "-0500",
  CDT: "-0500",
  CST: "-0600",
  MDT: "-0600",
  MST: "-0700",
  PDT: "-0700",
  PST: "-0800",
};

const squeezed = (text: string): string => text.replace(/[ \t\r\n]+/g, " ").replace(/^ | $/g, "");

/** As git leaves a name or an address that it puts in a commit. */
const tidied = (text: string): string =>
  text.replace(/^[\0- ,:;<>"\\']+|(?<![\0- ,:;<>"\\'])[\0- ,:;<>"\\']+$|[<>\0]/g, "");

/** Takes off the quotes of strings, and the backslashes in them and in comments. */
function unquoted(text: string): string {
  let plain = "";
  let [isQuoted, depth] = [false, 0];
  for (let at = 0; at < text.length; at++) {
    const character = text[at]!;
    if (character === "\\" && (isQuoted || depth > 0)) plain += text.charAt(++at);
    else if (character === '"' && depth === 0) isQuoted = !isQuoted;
    else {
      if (!isQuoted && character === "(") depth++;
      if (!isQuoted && character === ")" && depth > 0) depth--;
      plain += character;
    }
  }
  return plain;
}

function splitSender(text: string): [name: string, email: string] {
  const sign = text.indexOf("@");
  if (sign < 0) {
    const [, name = "", email = ""] = /^([^<]*)<([^>]*)>/.exec(text) ?? [];
    return [squeezed(name), email];
  }
  const start = Math.max(text.lastIndexOf(" ", sign), text.lastIndexOf("<", sign)) + 1;
  const [email = ""] = text.slice(start).split(/[ >]/, 1);
  const rest = `${text.slice(0, start).replace(/<$/, " ")}${text.slice(start + email.length + 1)}`;
  return [squeezed(rest).replace(/^\((.*)\)$/s, "$1"), email];
}

/** `Name <address>`, or `address (Name)`. The address stands in for a name that is missing or does not look like one. */
export function parseSender(value: string): Pick<Identity, "name" | "email"> {
  const [name, email] = splitSender(unquoted(squeezed(value)));
  const isName = name !== "" && encodeText(name).length <= LONGEST_NAME && !/[@<>]/.test(name);
  return { name: tidied(isName ? name : email), email: tidied(email) };
}

export function parseMailDate(value: string): Moment {
  if (value.length > LONGEST_DATE)
    throw new GitError("invalid-argument", `invalid date format: ${quote(value)}`);
  const { time, zone } = parseDate(
    squeezed(value.replace(/\([^()]*\)/g, "")).replace(/(?<= )[A-Z]{2,3}$/, (name) => ZONES[name] ?? name),
  );
  return { time, zone: zone === "-0000" ? "+0000" : zone };
}

/** Without `Re:` and what is in brackets at its start. With `keepsOthers`, only brackets that hold `PATCH` go. */
export function cleanSubject(value: string, keepsOthers: boolean): string {
  let [kept, end] = ["", 0];
  for (const [part] of value.matchAll(/re:(?=.)|[ \t:]|\[[^\]]*\]\s?/gisy)) {
    if (keepsOthers && part.startsWith("[") && !part.includes("PATCH")) kept += part;
    end += part.length;
  }
  return squeezed(kept + value.slice(end));
}
