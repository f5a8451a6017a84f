import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

const CHUNK_BYTES = 65_536;

/** Reads a file or a pipe, or gives undefined as soon as it proves longer than `maxBytes`. */
export function readAtMost(path: string, maxBytes: number): Buffer | undefined {
  const descriptor = openSync(path, 'r');
  try {
    const { size } = fstatSync(descriptor);
    if (size > maxBytes) return undefined;
    const chunks: Buffer[] = [];
    for (let total = 0; total <= maxBytes; ) {
      const chunk = Buffer.allocUnsafe(size > total ? size - total : CHUNK_BYTES);
      const length = readSync(descriptor, chunk);
      if (length > 0) chunks.push(chunk.subarray(0, length));
      total += length;
      if (length === 0 || total === size) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}
