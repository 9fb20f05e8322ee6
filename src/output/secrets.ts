import type { Host } from "../host/host.js";
import type { Settings } from "../host/settings.js";
import { shared } from "../host/shared.js";
import { jsonEscape } from "./text.js";

/** What stands in for a secret. */
export const MASK = "***";
/** Hiding a shorter secret wherever it occurs would garble a message, and so give it away. */
const SHORTEST_SECRET = 4;

/** The texts of the `.secret()` arguments: as they were given, and every string in what they parsed to. */
export function declaredSecretsOf({ secrets }: Settings): string[] {
  const found = new Set<unknown>(secrets.map((get) => get()));
  for (const each of found) {
    if (each instanceof URL) found.add(each.href).add(each.password);
    else if (typeof each === "object" && each)
      for (const part of Object.values(each)) found.add(part);
  }
  return [...found].filter((each): each is string => typeof each === "string" && each !== "");
}

/** The secrets that are no argument's: those of `addMask`, and those in a command's own variables. */
const remembered = shared("secrets", new WeakMap<Host, Set<string>>());

/** A name such as `NPM_TOKEN`, `PGPASSWORD` or `npm_config__authToken`. */
const SECRET_NAME =
  /(TOKEN|SECRET|PASSWORD|PASSWD|PASSPHRASE|APIKEY|CREDENTIALS?)(_|$)|(^|_)(PASS|PAT|AUTH|KEY)(_|$)|_PWD$/i;
/** A name for something that only concerns a secret, such as its file. */
const PUBLIC_NAME =
  /(^|_)PUBLIC_|_(FILE|PATH|DIR|SOCK|ID|NAME|TYPE|URL|URI|HOST|USER|USERNAME|METHOD|PROVIDER|ENDPOINT)$/i;
/** A shorter value of such a variable is more likely a setting, such as `true`. */
const SHORTEST_VARIABLE = 6;

function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name) && !PUBLIC_NAME.test(name);
}

function secretsIn(env: Host["env"]): string[] {
  const values = Object.keys(env)
    .filter(isSecretName)
    .map((name) => String(env[name] ?? ""));
  return values.filter((value) => value.length >= SHORTEST_VARIABLE);
}

/** Hides a value in all that the kit prints from now on. */
export function rememberSecret(host: Host, value: string): void {
  remembered.set(host, (remembered.get(host) ?? new Set<string>()).add(value));
}

/** The same for each variable whose name marks it as secret. */
export function rememberSecretsIn(host: Host, env: Host["env"]): void {
  for (const value of secretsIn(env)) rememberSecret(host, value);
}

/** Every text that the kit must not print: secret arguments, secret variables, and `addMask` values. */
export function secretsOf(settings: Settings): string[] {
  const { host } = settings;
  return [...declaredSecretsOf(settings), ...secretsIn(host.env), ...(remembered.get(host) ?? [])];
}

/** Hides `user:password@` in a URL. Before a web host, a lone name is usually a token too. */
function withoutCredentials(text: string): string {
  if (!text.includes("@")) return text;
  const hide = (all: string, scheme: string, login: string) =>
    login.includes(":") || /https?$/i.test(scheme) ? `${scheme}://${MASK}@` : all;
  return text.replace(/([a-z][a-z\d+.-]{0,30}):\/\/([^\s/?#]+)@/gi, hide);
}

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

/** Every way in which these secrets are likely to be written, longest first. */
export function formsOf(secrets: readonly string[]): string[] {
  const texts = secrets
    .flatMap((secret) => [secret, secret.trim()])
    .filter((text) => text.length >= SHORTEST_SECRET);
  const forms = [...new Set(texts)].flatMap((text) => [
    text,
    ...jsonForms(text),
    ...urlForms(text.toWellFormed()),
    ...base64Forms(text),
  ]);
  return [...new Set(forms)]
    .filter((form) => form.length >= SHORTEST_SECRET)
    .sort((a, b) => b.length - a.length);
}

/** Hides the credentials in URLs, and each secret, also where it appears trimmed, URL-encoded, JSON-escaped or in base64. */
export function redact(text: string, secrets: readonly string[]): string {
  return withoutCredentials(
    formsOf(secrets).reduce((result, form) => result.replaceAll(form, MASK), text),
  );
}

/** Whether the text shows a recognisable piece of the secret, in any letter case. */
export function leaks(text: string, secret: string): boolean {
  const [haystack, needle] = [text.toLowerCase(), secret.toLowerCase()];
  if (needle.length < SHORTEST_SECRET) return haystack.split(/[\s'"`:,]+/).includes(needle);
  for (let at = 0; at + SHORTEST_SECRET <= haystack.length; at++) {
    if (needle.includes(haystack.slice(at, at + SHORTEST_SECRET))) return true;
  }
  return false;
}
