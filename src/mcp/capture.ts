import { formsOf, redact, type Secret } from "../core/render/secrets.js";
import { clip, type KeptEnd, MOST_BYTES } from "./limits.js";

/** Keeps the start or the end of what a call prints on one stream, in bounded memory. */
export class Capture {
  private readonly chunks: Uint8Array[] = [];
  private readonly keeps: KeptEnd;
  private size = 0;
  private wasCut = false;

  constructor(keeps: KeptEnd) {
    this.keeps = keeps;
  }

  add(chunk: Uint8Array): void {
    if (chunk.length === 0) return;
    if (this.keeps === "start" && this.size >= MOST_BYTES) {
      this.wasCut = true;
      return;
    }
    this.chunks.push(chunk);
    this.size += chunk.length;
    while (
      this.keeps === "end" &&
      this.size - (this.chunks[0] as Uint8Array).length >= MOST_BYTES
    ) {
      this.size -= (this.chunks.shift() as Uint8Array).length;
      this.wasCut = true;
    }
  }

  /** The text, with secrets masked, in at most `room` bytes. */
  text(secrets: readonly Secret[], room: number): string {
    const { keeps, wasCut } = this;
    let kept = redact(Bun.stripANSI(`${Buffer.concat(this.chunks)}`), secrets);
    // Part of a secret may lie at the cut, where masking cannot recognise it.
    const margin = wasCut ? (formsOf(secrets)[0]?.length ?? 0) : 0;
    if (margin > 0) kept = keeps === "start" ? kept.slice(0, -margin) : kept.slice(margin);
    return clip(kept, room, { keeps, wasCut, limit: MOST_BYTES });
  }
}
