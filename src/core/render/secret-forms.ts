import { jsonEscape } from "./text.js";

/** Hiding a shorter secret wherever it occurs would garble a message, and so give it away. */
export const SHORTEST_SECRET = 4;

/**
 * The base64 that depends on nothing but these bytes, at each of the three offsets that they can
 * have in a longer text, as a password does in `user:password`.
 */
function base64Forms(secret: string): string[] {
  const bytes = Buffer.from(secret);
  const inner = [0, 1, 2].map((offset) =>
    Buffer.concat([Buffer.alloc(offset), bytes])
      .toString("base64")
      .slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3)),
  );
  const whole = bytes.toString("base64");
  return [whole, whole.replace(/=+$/, ""), ...inner].flatMap((form) => [
    form,
    form.replaceAll("+", "-").replaceAll("/", "_"),
    encodeURIComponent(form),
  ]);
}

function urlForms(secret: string): string[] {
  const component = encodeURIComponent(secret);
  const percent = (char: string) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
  const url = Object.assign(new URL("http://user@localhost"), { password: secret });
  const forms = [
    component,
    component.replace(/[!'()*]/g, percent),
    encodeURI(secret),
    `${new URLSearchParams([["", secret]])}`.slice(1),
    url.password,
  ];
  return forms.flatMap((form) => [form, form.replace(/%\w\w/g, (code) => code.toLowerCase())]);
}

function jsonForms(secret: string): string[] {
  const json = JSON.stringify(secret).slice(1, -1);
  return [
    json,
    JSON.stringify(json).slice(1, -1),
    json.replaceAll("/", "\\/"),
    json.replace(/[^ -~]/g, jsonEscape),
    json.replace(/[<>&]/g, jsonEscape),
  ];
}

/** The secret inside the quotes of a shell, and with each special character escaped. */
function shellForms(secret: string): string[] {
  return [
    secret.replace(/[$`"\\]/g, "\\$&"),
    secret.replaceAll("'", "'\\''"),
    secret.replace(/[^\w@%+=:,./-]/g, "\\$&"),
  ];
}

/** Every way in which these texts are likely to be written, longest first. */
export function writtenForms(secrets: readonly string[]): string[] {
  const texts = secrets
    .flatMap((secret) => [secret, secret.trim()])
    .filter((text) => text.length >= SHORTEST_SECRET);
  const forms = [...new Set(texts)].flatMap((text) => [
    text,
    // A program may print a text of several lines with a prefix on each, or print only one of them.
    ...text.split(/[\r\n]+/).map((line) => line.trim()),
    ...shellForms(text),
    ...jsonForms(text),
    ...urlForms(text.toWellFormed()),
    ...base64Forms(text),
  ]);
  return [...new Set(forms)]
    .filter((form) => form.length >= SHORTEST_SECRET)
    .sort((a, b) => b.length - a.length);
}
