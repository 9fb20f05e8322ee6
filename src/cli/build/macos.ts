// The code signature of a macOS executable. The Mach-O file is little-endian, and the signature
// at its end is big-endian.

import { readFileSync, writeFileSync } from "node:fs";
import type { CliError } from "../../errors.js";
import { unknownOutput } from "./bundler.js";

/** The name of the file for {@link ENTITLEMENTS}. */
export const ENTITLEMENTS_FILE = "entitlements.plist";

/** The entitlements that Bun's manual lists for signing, as the file that `codesign` reads. */
export const ENTITLEMENTS: string = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
  <key>com.apple.security.cs.allow-jit</key>
  <true/>
  <key>com.apple.security.cs.allow-unsigned-executable-memory</key>
  <true/>
  <key>com.apple.security.cs.disable-executable-page-protection</key>
  <true/>
  <key>com.apple.security.cs.allow-dyld-environment-variables</key>
  <true/>
  <key>com.apple.security.cs.disable-library-validation</key>
  <true/>
</dict>
</plist>
`;

const MACH_O_64 = 0xfeedfacf;
const MACH_HEADER_SIZE = 32;
const COMMAND_HEADER_SIZE = 8;
const LC_SEGMENT_64 = 0x19;
const LC_CODE_SIGNATURE = 0x1d;
/** The offsets of the fields in an `LC_SEGMENT_64` command. */
const SEGMENT = { name: 8, memorySize: 32, fileOffset: 40, fileSize: 48 } as const;
/** The offsets of the fields in an `LC_CODE_SIGNATURE` command. */
const SIGNATURE = { fileOffset: 8, fileSize: 12 } as const;
const SEGMENT_ALIGNMENT = 16384;

const PAGE_SIZE = 4096;
const HASH_SIZE = 32;
/** The header of a signature that holds one part, the code directory. */
const SIGNATURE_HEADER_SIZE = 20;
const DIRECTORY_HEADER_SIZE = 88;
/** The name that Bun puts in its own ad-hoc signatures. */
const IDENTIFIER = "a.out\0";

/**
 * The load commands of a Mach-O file, unless they differ in size or number from what its header says.
 * Each is a view of `file`, so changing it changes `file`.
 */
function loadCommands(file: Buffer): Buffer[] | undefined {
  let rest = file.subarray(MACH_HEADER_SIZE, MACH_HEADER_SIZE + file.readUInt32LE(20));
  const commands: Buffer[] = [];
  while (rest.length >= COMMAND_HEADER_SIZE) {
    const size = rest.readUInt32LE(4);
    if (size < COMMAND_HEADER_SIZE || size > rest.length) return undefined;
    commands.push(rest.subarray(0, size));
    rest = rest.subarray(size);
  }
  return commands.length === file.readUInt32LE(16) ? commands : undefined;
}

function findSegment(commands: readonly Buffer[], name: string): Buffer | undefined {
  return commands.find(
    (command) =>
      command.readUInt32LE(0) === LC_SEGMENT_64 &&
      command.toString("latin1", SEGMENT.name, SEGMENT.name + 16) === name.padEnd(16, "\0"),
  );
}

/** An ad-hoc signature for `codeSize` bytes. It ends with room for the hashes of `pages` pages. */
function blankSignature(codeSize: number, pages: number, textSegment: Buffer): Buffer {
  const hashesStart = DIRECTORY_HEADER_SIZE + IDENTIFIER.length;
  const signature = Buffer.alloc(SIGNATURE_HEADER_SIZE + hashesStart + pages * HASH_SIZE);
  signature.writeUInt32BE(0xfade0cc0, 0); // CSMAGIC_EMBEDDED_SIGNATURE
  signature.writeUInt32BE(signature.length, 4);
  signature.writeUInt32BE(1, 8); // The number of parts
  signature.writeUInt32BE(0, 12); // CSSLOT_CODEDIRECTORY
  signature.writeUInt32BE(SIGNATURE_HEADER_SIZE, 16);

  const directory = signature.subarray(SIGNATURE_HEADER_SIZE);
  directory.writeUInt32BE(0xfade0c02, 0); // CSMAGIC_CODEDIRECTORY
  directory.writeUInt32BE(directory.length, 4);
  directory.writeUInt32BE(0x20400, 8); // The version of this layout
  directory.writeUInt32BE(0x20002, 12); // CS_ADHOC | CS_LINKER_SIGNED
  directory.writeUInt32BE(hashesStart, 16);
  directory.writeUInt32BE(DIRECTORY_HEADER_SIZE, 20); // Where the identifier starts
  directory.writeUInt32BE(pages, 28);
  directory.writeUInt32BE(codeSize, 32);
  directory.writeUInt8(HASH_SIZE, 36);
  directory.writeUInt8(2, 37); // CS_HASHTYPE_SHA256
  directory.writeUInt8(Math.log2(PAGE_SIZE), 39);
  directory.writeBigUInt64BE(textSegment.readBigUInt64LE(SEGMENT.fileOffset), 64);
  directory.writeBigUInt64BE(textSegment.readBigUInt64LE(SEGMENT.fileSize), 72);
  directory.writeBigUInt64BE(1n, 80); // CS_EXECSEG_MAIN_BINARY
  directory.write(IDENTIFIER, DIRECTORY_HEADER_SIZE);
  return signature;
}

function cannotSign(path: string, reason: string): CliError {
  return unknownOutput(`could not sign '${path}': ${reason}`);
}

/**
 * Replaces the signature of a compiled macOS executable with a valid ad-hoc one. For `darwin-x64`,
 * Bun keeps the signature of its own runtime, whose page hashes no longer match. For `darwin-arm64`,
 * Bun writes the same signature as this function does. A file with no signature is left as it is.
 */
export function signAdHoc(path: string): void {
  const file = readFileSync(path);
  if (file.length < MACH_HEADER_SIZE || file.readUInt32LE(0) !== MACH_O_64)
    throw cannotSign(path, "it is not a 64-bit Mach-O file");
  const commands = loadCommands(file);
  if (!commands) throw cannotSign(path, "its load commands do not match its header");
  const signatureCommand = commands.find((it) => it.readUInt32LE(0) === LC_CODE_SIGNATURE);
  if (!signatureCommand) return;
  const text = findSegment(commands, "__TEXT");
  const linkEdit = findSegment(commands, "__LINKEDIT");
  if (!text || !linkEdit) throw cannotSign(path, "it has no __TEXT or no __LINKEDIT segment");
  const codeSize = signatureCommand.readUInt32LE(SIGNATURE.fileOffset);
  if (codeSize + signatureCommand.readUInt32LE(SIGNATURE.fileSize) !== file.length)
    throw cannotSign(path, "its signature is not at the end of the file");
  const linkEditStart = Number(linkEdit.readBigUInt64LE(SEGMENT.fileOffset));
  const linkEditEnd = linkEditStart + Number(linkEdit.readBigUInt64LE(SEGMENT.fileSize));
  if (linkEditStart > codeSize || linkEditEnd < codeSize)
    throw cannotSign(path, "its signature is not in the __LINKEDIT segment");

  const pages = Math.ceil(codeSize / PAGE_SIZE);
  const signature = blankSignature(codeSize, pages, text);
  // The load commands are in the first page, so they must get the new sizes before it is hashed.
  const linkEditSize = codeSize + signature.length - linkEditStart;
  linkEdit.writeBigUInt64LE(BigInt(linkEditSize), SEGMENT.fileSize);
  if (linkEditSize > linkEdit.readBigUInt64LE(SEGMENT.memorySize)) {
    const memorySize = Math.ceil(linkEditSize / SEGMENT_ALIGNMENT) * SEGMENT_ALIGNMENT;
    linkEdit.writeBigUInt64LE(BigInt(memorySize), SEGMENT.memorySize);
  }
  signatureCommand.writeUInt32LE(signature.length, SIGNATURE.fileSize);

  const code = file.subarray(0, codeSize);
  const hashes = signature.subarray(-pages * HASH_SIZE);
  for (let page = 0; page < pages; page++) {
    const bytes = code.subarray(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
    hashes.set(new Bun.CryptoHasher("sha256").update(bytes).digest(), page * HASH_SIZE);
  }
  writeFileSync(path, Buffer.concat([code, signature]));
}
