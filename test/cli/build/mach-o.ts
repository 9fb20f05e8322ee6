// Reads a Mach-O file's signature as macOS does. It shares no code with src/cli/build/macos.ts.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";

function readCommands(file) {
  const found = { segments: {}, signature: undefined };
  const end = 32 + file.readUInt32LE(20);
  for (let at = 32; at < end; at += file.readUInt32LE(at + 4)) {
    const kind = file.readUInt32LE(at);
    if (kind === 0x1d)
      found.signature = { start: file.readUInt32LE(at + 8), size: file.readUInt32LE(at + 12) };
    if (kind !== 0x19) continue;
    const name = file.toString("latin1", at + 8, at + 24).replaceAll("\0", "");
    const [memorySize, start, size] = [32, 40, 48].map((field) =>
      Number(file.readBigUInt64LE(at + field)),
    );
    found.segments[name] = { memorySize, start, size };
  }
  return found;
}

/** The parts of a signature, by the number of their slot. Slot 0 is the code directory. */
function readParts(signature) {
  if (signature.readUInt32BE(0) !== 0xfade0cc0) throw new Error("this is no signature");
  const parts = new Map();
  for (let index = 0; index < signature.readUInt32BE(8); index++) {
    const start = signature.readUInt32BE(16 + 8 * index);
    const part = signature.subarray(start, start + signature.readUInt32BE(start + 4));
    parts.set(signature.readUInt32BE(12 + 8 * index), part);
  }
  return parts;
}

/** What decides whether an executable's signature is valid. */
export function checkSignature(path) {
  const file = readFileSync(path);
  const { segments, signature } = readCommands(file);
  const parts = readParts(file.subarray(signature.start, signature.start + signature.size));
  const directory = parts.get(0);
  const [flags, hashesStart, hashCount, limit] = [12, 16, 28, 32].map((field) =>
    directory.readUInt32BE(field),
  );
  const [hashSize, hashType, , pageBits] = directory.subarray(36, 40);
  const algorithm = { 1: "sha1", 2: "sha256" }[hashType];

  const wrongPages = [];
  let page = 0;
  for (let start = 0; start < limit; start += 2 ** pageBits, page++) {
    const bytes = file.subarray(start, Math.min(start + 2 ** pageBits, limit));
    const stored = directory.subarray(hashesStart + page * hashSize).subarray(0, hashSize);
    if (!createHash(algorithm).update(bytes).digest().equals(stored)) wrongPages.push(page);
  }
  const linkEdit = segments.__LINKEDIT;
  return {
    wrongPages,
    spareHashes: hashCount - page,
    unsignedBytes: signature.start - limit,
    bytesAfterSignature: file.length - signature.start - signature.size,
    bytesAfterLinkEdit: file.length - linkEdit.start - linkEdit.size,
    linkEditFitsInMemory: linkEdit.size <= linkEdit.memorySize,
    isAdHoc: (flags & 2) !== 0,
    slots: [...parts.keys()],
  };
}

/** The bytes of a segment. */
export function segmentOf(path, name) {
  const file = readFileSync(path);
  const { start, size } = readCommands(file).segments[name];
  return file.subarray(start, start + size);
}
