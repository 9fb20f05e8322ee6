/** The spaces with which a display moves past an unfinished line. They are not text. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds an escape code
const FRESH_LINE = /(?<! ) +\r\x1b\[K/g;

/** Output that grows, and that a test can wait on. */
export class Transcript {
  /** Everything so far, escape codes included. */
  raw = "";
  private readonly listeners = new Set<() => void>();
  private seen = 0;
  private isClosed = false;

  /** Everything so far, without escape codes or carriage returns. */
  get text(): string {
    return Bun.stripANSI(this.raw.replace(FRESH_LINE, "")).replaceAll("\r", "");
  }

  append(chunk: string): void {
    this.raw += chunk;
    for (const listener of this.listeners) listener();
  }

  /** Says that no more will come, so that waiting fails at once. */
  close(): void {
    this.isClosed = true;
    this.append("");
  }

  /** Waits for text that comes after the last match, and gives what matched. */
  waitFor(pattern: string | RegExp, timeout: number): Promise<string> {
    const { promise, resolve, reject } = Promise.withResolvers<string>();
    const regexp = new RegExp(typeof pattern === "string" ? RegExp.escape(pattern) : pattern);
    const fail = (why: string) =>
      reject(
        new Error(`${why} before ${Bun.inspect(pattern)} appeared. The output:\n${this.text}`),
      );
    const look = () => {
      const match = regexp.exec(this.text.slice(this.seen));
      if (match || this.isClosed) this.listeners.delete(look);
      if (match) {
        this.seen += match.index + match[0].length;
        resolve(match[0]);
      } else if (this.isClosed) {
        fail("The program ended");
      }
    };
    const timer = setTimeout(() => fail(`${timeout} ms passed`), timeout);
    this.listeners.add(look);
    look();
    return promise.finally(() => {
      clearTimeout(timer);
      this.listeners.delete(look);
    });
  }
}

/** How long `waitFor` waits, unless told otherwise. */
export const DEFAULT_TIMEOUT_MS = 10_000;
