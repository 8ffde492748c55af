import { createReadStream } from 'node:fs';
import { codeOf } from '../db/network-errors';
import { AssayError, messageOf } from '../errors';
import { decodeText } from '../text/decode';

const MEGABYTE = 1024 * 1024;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path, or give - to read standard input',
  EISDIR: 'it is a folder. Name a file in it',
  EACCES: 'permission is denied',
};

/** The bytes of a file, or of standard input for `-`, as they arrive. */
export async function* chunksOf(file: string): AsyncGenerator<Buffer> {
  try {
    yield* (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>;
  } catch (error) {
    throw new AssayError(
      'input',
      `Cannot read ${file}: ${CAUSES[codeOf(error)] ?? messageOf(error)}.`,
    );
  }
}

export async function readInput(
  file: string,
  encoding: string | undefined,
  maxMegabytes = 8,
): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunksOf(file)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > maxMegabytes * MEGABYTE) {
      throw new AssayError(
        'limit',
        `The input is over the limit of ${maxMegabytes} MB. Give one query or plan at a time.`,
      );
    }
  }
  return decodeText(Buffer.concat(chunks), encoding);
}
