import { isUtf8 } from 'node:buffer';

/** The Unicode encoding that the bytes show: by a byte-order mark, by the zero half of ASCII in UTF-16, or by being valid UTF-8. */
export function evidentEncoding(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? 'utf-32le' : 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  if (a > 0 && b === 0) return 'utf-16le';
  if (a === 0 && b > 0) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}
