import type { Host } from "../../system/host/host.js";

// A child that uses the kit must hide the secrets that its parent gave it. The parent names them
// in a variable, by length and a short checksum, and the child finds them in its own arguments and
// variables. So no process gets a secret that it did not have already.

const VARIABLE = "CURTAINCALL_MASKS";

function digestOf(text: string): string {
  return `${text.length}:${Bun.hash.xxHash32(text)}`;
}

/** A child's variables, with a note of each of the `secrets` that its words or variables hold. */
export function withDigests(
  env: Host["env"],
  argv: readonly string[],
  secrets: readonly string[],
): Host["env"] {
  if (secrets.length === 0) return env;
  const texts = [...argv, ...Object.values(env)];
  const given = secrets.filter((secret) => texts.some((text) => `${text}`.includes(secret)));
  return given.length > 0 ? { ...env, [VARIABLE]: [...new Set(given.map(digestOf))].join() } : env;
}

function find(digest: string, texts: readonly string[]): string[] {
  const length = Number.parseInt(digest, 10);
  for (const text of length > 0 ? texts : []) {
    for (let at = 0; at + length <= text.length; at++) {
      const piece = text.slice(at, at + length);
      if (digestOf(piece) === digest) return [piece];
    }
  }
  return [];
}

const found = new WeakMap<Host, string[]>();

/** The secrets that the program which started this one has declared, and has passed on. */
export function inheritedSecrets(host: Host): string[] {
  const digests = host.env[VARIABLE];
  if (!digests) return [];
  if (!found.has(host)) {
    const texts = [...process.argv, ...Object.values(host.env)].map(String);
    found.set(
      host,
      digests.split(",").flatMap((digest) => find(digest, texts)),
    );
  }
  return found.get(host) as string[];
}
