// Where secrets usually stand: under which names, and in which places of a command or a URL.

/** A name such as `NPM_TOKEN`, `PGPASSWORD` or `npm_config__authToken`. */
const SECRET_NAME =
  /(TOKEN|SECRET|PASSWORD|PASSWD|PASSPHRASE|APIKEY|CREDENTIALS?)(_|$)|(^|_)(PASS|PAT|AUTH|AUTHORIZATION|KEY|OTP)(_|$)|_PWD$|(STORE|KEY)PASS$/i;
/** A name for something that only concerns a secret, such as its file. */
const PUBLIC_NAME =
  /(^|_)PUBLIC_|(CACHE|SORT|PARTITION|IDEMPOTENCY)_KEY|_(FILE|PATH|DIR|SOCK|ID|NAME|TYPE|MODE|STDIN|URL|URI|HOST|USER|USERNAME|METHOD|PROVIDER|ENDPOINT)$/i;
/** A flag that concerns a secret but takes no value, such as `--no-auth` or `--with-token`. */
const SWITCH = /^(no|with|use|ask|skip)-/;

/** Whether the name of a variable, flag, header or field marks its value as secret. */
export function isSecretName(name: string): boolean {
  const plain = name.replace(/[.:-]|(?<=[a-z])(?=[A-Z][a-z])/g, "_");
  return SECRET_NAME.test(plain) && !PUBLIC_NAME.test(plain);
}

/**
 * Whether a stray word could be a token: it mixes letters and digits, and is no path or URL. A short
 * word in lower case, such as `release-2024`, is more likely a name.
 */
export function looksLikeToken(word: string): boolean {
  const shortest = word.includes(".") ? 32 : /[A-Z]/.test(word) ? 8 : 16;
  return word.length >= shortest && /^(?=.*\d)(?=.*[a-z])[\w=+.-]+$/i.test(word);
}

/** Stands between the words of a command. No word can hold it. */
export const BETWEEN_WORDS = "\0";

/** Where a secret starts and ends in a text. */
export type Span = readonly [start: number, end: number];

/** A place for a secret. `value` is the secret, if `applies` agrees with the `name` before it. */
interface Place {
  readonly pattern: RegExp;
  readonly applies: (name: string, value: string) => boolean;
}

/** A value inside a longer word, such as the script of `sh -c`. */
const INNER = String.raw`(?<=")[^"\0]+|(?<=')[^'\0]+|[^\s\0"'&;]+`;
const NAME = String.raw`[\w.-]{1,80}`;
const SCHEME = "(?:(?:[Bb]earer|[Bb]asic|[Tt]oken) +)?";
const place = (source: string, applies: Place["applies"]): Place => ({
  pattern: new RegExp(source, "dg"),
  applies,
});
/** A file's name, as after `--key`, or the reference to a secret that Docker takes. */
const NAMES_ONLY = /^[\w./-]+\.[a-z]{2,4}$|^(id|type)=[\w.-]+(,|$)/;
const isSecretFlag = (name: string, value: string) =>
  isSecretName(name) &&
  !SWITCH.test(name) &&
  !(/^(key|secret)$/.test(name) && NAMES_ONLY.test(value));
const isSecretHeader = (name: string) => isSecretName(name) || name.toLowerCase() === "cookie";

/** `docker run -u` takes a user and a group, such as `1000:1000` or `node:node`. */
const isLogin = (name: string, value: string) =>
  !/^\d+$/.test(name + value) &&
  !(name === value && ["node", "root", "nobody", "www-data"].includes(name));

// Each value is in a lookahead, so that a match that does not apply hides no place after it.
const placesInCommands = (): Place[] => [
  // --token value
  place(String.raw`\0--?(?<name>${NAME})(?=\0(?!--)(?<value>[^\0]+))`, isSecretFlag),
  // The same inside a word. Lower-case letters alone are more likely a sentence about the flag.
  place(
    ` --(?<name>${NAME})(?= +["']?(?![-$])(?<value>${INNER}))`,
    (name, value) => isSecretFlag(name, value) && /[^a-z.,]/.test(value),
  ),
  // TOKEN=value, --token=value and --env=TOKEN=value, to the end of the word
  place(String.raw`\0(?:-[\w-]+=)?(?<name>${NAME})=(?=(?<value>[^\0]+))`, isSecretName),
  // The same inside a word, as in a URL's query
  place(String.raw`[\s\0?&;:,"'](?<name>${NAME})=(?=["']?(?<value>${INNER}))`, isSecretName),
  // config set token value
  place(String.raw`\0set\0(?<name>[^\0=]+)(?=\0(?!-)(?<value>[^\0]+))`, isSecretName),
  // -H "X-Api-Key: value"
  place(
    String.raw`\0(?:-H\0?|--header[\0=])(?<name>${NAME}):(?= *${SCHEME}(?<value>[^\0]+))`,
    isSecretHeader,
  ),
  // A header anywhere else. Only these names cannot be the start of a sentence.
  place(
    String.raw`(?<name>Authorization|authorization|AUTHORIZATION|Cookie|\b[Xx]-${NAME}|PRIVATE-TOKEN):(?= +${SCHEME}(?<value>[^\0\n"']+))`,
    isSecretHeader,
  ),
  // "password": "value"
  place(String.raw`"(?<name>${NAME})" *: *(?="(?<value>(?:[^"\\\0]|\\.)+))`, isSecretName),
  // -u name:value
  place(
    String.raw`\0(?:-[sSfLk]*[uU]\0|-u|--(?:proxy-)?user[\0=])(?<name>[^\0:/]*):(?=(?!//)(?<value>[^\0]+))`,
    isLogin,
  ),
  place(String.raw` (?:-u|--user) +["']?(?<name>[^\s\0:/]*):(?=(?<value>${INNER}))`, isLogin),
  // echo value | docker login --password-stdin, and echo value | app --token -
  place(
    String.raw`\0(?:echo\0(?:-n\0)?|printf\0(?:%s[^\0]*\0)?)(?<value>[^\0]+)(?=\0+\|(?:\0+[^\0|&;]+){1,12}?\0+--(?:password-stdin|with-token|[\w-]*(?:token|password|secret|key)[\0=]-)(?:\0|$))`,
    () => true,
  ),
  place(
    String.raw`\0secret\0set\0(?:[^\0]*\0){1,8}?(?:--body[\0=]|-b\0)(?<value>[^\0]+)`,
    () => true,
  ),
  // -p value, for the programs in which it is a password and not a port
  place(String.raw`\0(?:login\0(?:[^\0]*\0){0,8}?|sshpass\0)-p\0?(?<value>[^\0]+)`, () => true),
  place(String.raw`\0(?:mysql|mariadb)[\w-]*\0(?:[^\0]*\0){0,12}?-p(?<value>[^\0]+)`, () => true),
];

/**
 * A variable in the script of `sh -c` only names a secret. A switch's value is none, nor is the `-` for stdin.
 * `undefined` is just what a report has to show.
 */
const NO_SECRET = /^(\$(\d|\{?[A-Z_]+\}?)|-|true|false|null|undefined)$/;

/** Every secret's name, and every program whose `-p` is a password, holds one of these. */
const STEMS = "token secret pass pwd key cred pat auth otp cookie login mysql mariadb".split(" ");

/** A quick check that spares most commands the time that the patterns take to compile. */
function mayHoldSecret(text: string): boolean {
  const lower = text.toLowerCase();
  const has = (part: string) => lower.includes(part);
  return STEMS.some(has) || (has(":") && (has("-u") || has("u\0")));
}

let places: Place[] | undefined;

/** Finds the secrets in a command by where they stand. `BETWEEN_WORDS` is before each word of `text`. */
export function secretSpansIn(text: string): Span[] {
  if (!mayHoldSecret(text)) return loginSpansIn(text);
  places ??= placesInCommands();
  const spans = places.flatMap(({ pattern, applies }) =>
    [...text.matchAll(pattern)]
      .filter(({ groups }) => !NO_SECRET.test(groups?.value ?? ""))
      .filter(({ groups }) => applies(groups?.name ?? "", groups?.value ?? ""))
      .map(({ indices }) => indices?.groups?.value as Span),
  );
  return [...spans, ...loginSpansIn(text)];
}

/**
 * A URL's login. The second form has a password with `/`, `?` or `#`, which should have been
 * encoded. Digits before that character are a port, as in `http://host:4873/@scope`.
 */
const LOGIN =
  /(?<scheme>[a-z][a-z\d+.-]{0,30}):\/\/(?<login>[^\s\0/?#]+(?=@)|[^\s\0/?#:@[]*:(?!\d*[/?#])[^\s\0@"']{1,200}(?=@))/dgi;

/** Finds `user:password` in URLs. Before a web host, a lone name is usually a token too. */
function loginSpansIn(text: string): Span[] {
  if (!text.includes("@")) return [];
  return [...text.matchAll(LOGIN)]
    .filter(({ groups }) => groups?.login?.includes(":") || /https?$/i.test(groups?.scheme ?? ""))
    .map(({ indices }) => indices?.groups?.login as Span);
}

/** The spans in order, with those that overlap joined. */
export function joinSpans(spans: readonly Span[]): Span[] {
  const joined: [number, number][] = [];
  for (const [start, end] of spans.toSorted(([a], [b]) => a - b)) {
    const last = joined.at(-1);
    if (last && start < last[1]) last[1] = Math.max(last[1], end);
    else joined.push([start, end]);
  }
  return joined;
}

/** Replaces these parts of a text with `mask`. */
export function maskSpans(text: string, spans: readonly Span[], mask: string): string {
  let result = "";
  let done = 0;
  for (const [start, end] of joinSpans(spans)) {
    result += text.slice(done, start) + mask;
    done = end;
  }
  return result + text.slice(done);
}

/** Replaces the login of each URL with `mask`. */
export function withoutLogins(text: string, mask: string): string {
  return maskSpans(text, loginSpansIn(text), mask);
}
