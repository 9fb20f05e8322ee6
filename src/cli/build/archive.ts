// `Bun.Archive` cannot mark a file as executable, and writes no zip. Both formats are written with
// a fixed date and no owner, so an archive says nothing of the machine that made it.

/** A file in an archive. */
export interface ArchiveEntry {
  /** Its path, with forward slashes. */
  readonly path: string;
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly mode: number;
  /** Makes it a symbolic link to this path. Only a tar archive can hold one. */
  readonly link?: string;
}

const BLOCK = 512;
/** 1980-01-01, the earliest day that a zip can hold, in the form that each format has for it. */
const TAR_DATE = 315_532_800;
const ZIP_DATE = (1 << 5) | 1;

/** A header in the POSIX ustar format, and the padded content that follows it. */
function tarRecord(
  { path, bytes, mode, link = "" }: ArchiveEntry,
  type: "0" | "2" | "x",
): Uint8Array[] {
  const header = Buffer.alloc(BLOCK);
  const writeOctal = (value: number, offset: number, size: number) =>
    header.write(value.toString(8).padStart(size - 1, "0"), offset);
  header.write(path, 0, 100);
  writeOctal(mode, 100, 8);
  writeOctal(0, 108, 8); // The owner.
  writeOctal(0, 116, 8); // The group.
  writeOctal(bytes.length, 124, 12);
  writeOctal(TAR_DATE, 136, 12);
  header.write(type, 156);
  header.write(link, 157, 100);
  header.write("ustar\u000000", 257);
  // The checksum is taken while its own field holds spaces.
  header.fill(" ", 148, 156);
  const checksum = header.reduce((sum, byte) => sum + byte, 0);
  writeOctal(checksum, 148, 7);
  return [header, bytes, Buffer.alloc((BLOCK - (bytes.length % BLOCK)) % BLOCK)];
}

/** The pax record that must come before a file whose path does not fit its header. */
function longPathRecord(entry: ArchiveEntry): Uint8Array[] {
  if (Buffer.byteLength(entry.path) <= 100) return [];
  // The line starts with its own length, which has three digits for any path that a disk allows.
  const line = ` path=${entry.path}\n`;
  return tarRecord({ ...entry, bytes: Buffer.from(`${Buffer.byteLength(line) + 3}${line}`) }, "x");
}

/** The bytes of a `.tar.gz` file. */
export function tarGz(entries: readonly ArchiveEntry[]): Uint8Array {
  const records = entries.flatMap((entry) => [
    ...longPathRecord(entry),
    ...tarRecord(entry, entry.link ? "2" : "0"),
  ]);
  const tar = Buffer.concat([...records, Buffer.alloc(2 * BLOCK)]);
  return Bun.gzipSync(tar, { library: "libdeflate" });
}

/** Little-endian numbers, each given after its size in bytes. */
function fields(...values: [size: 2 | 4, value: number][]): Buffer {
  return Buffer.concat(
    values.map(([size, value]) => {
      const field = Buffer.alloc(size);
      field.writeUIntLE(value, 0, size);
      return field;
    }),
  );
}

/** The bytes of a `.zip` file. */
export function zip(entries: readonly ArchiveEntry[]): Uint8Array {
  const files: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const { path, bytes } of entries) {
    const name = Buffer.from(path);
    const deflated = Bun.deflateSync(bytes, { library: "libdeflate" });
    const description = fields(
      [2, 20], // It needs version 2.0 to extract.
      [2, 1 << 11], // The name is UTF-8.
      [2, 8], // The content is deflated.
      [2, 0], // The time of day.
      [2, ZIP_DATE],
      [4, Bun.hash.crc32(bytes)],
      [4, deflated.length],
      [4, bytes.length],
      [2, name.length],
      [2, 0], // There is no extra field.
    );
    const file = Buffer.concat([fields([4, 0x04034b50]), description, name, deflated]);
    // No comment, the first disk, and no attributes.
    const place = fields([2, 0], [2, 0], [2, 0], [4, 0], [4, offset]);
    directory.push(fields([4, 0x02014b50], [2, 20]), description, place, name);
    files.push(file);
    offset += file.length;
  }
  const listing = Buffer.concat(directory);
  const end = fields(
    [4, 0x06054b50],
    [4, 0], // The numbers of this disk and of the listing's.
    [2, entries.length],
    [2, entries.length],
    [4, listing.length],
    [4, offset],
    [2, 0], // There is no comment.
  );
  return Buffer.concat([...files, listing, end]);
}
