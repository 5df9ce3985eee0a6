/** As many of a file's first bytes as `encodingOf` and `describeBinary` look at. */
export const SIGNATURE_BYTES = 4;

const BINARY_SIGNATURES: readonly (readonly [hex: string, description: string])[] = [
  ['1f8b', 'compressed with gzip; pipe it in through gunzip -c'],
  ['fd377a58', 'compressed with xz; pipe it in through xz -dc'],
  ['425a6839', 'compressed with bzip2; pipe it in through bzip2 -dc'],
  ['28b52ffd', 'compressed with zstd; pipe it in through zstd -dc'],
  ['504b0304', 'a workbook or zip archive; save it as CSV'],
  ['d0cf11e0', 'an Excel workbook; save it as CSV'],
  ['50415231', 'a Parquet file; convert it to CSV or JSON Lines'],
  ['fffe0000', 'UTF-32; save it as UTF-8'],
  ['0000feff', 'UTF-32; save it as UTF-8'],
];

/** What a file is, and what to do about it, if its first bytes show that it is not readable text. */
export function describeBinary(start: Buffer): string | undefined {
  const signature = start.subarray(0, SIGNATURE_BYTES).toString('hex');
  return BINARY_SIGNATURES.find(([hex]) => signature.startsWith(hex))?.[1];
}

/** UTF-16 shows in a byte-order mark, or else in the zero half of each plain letter. */
export function encodingOf([first, second, third, fourth]: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0 && fourth === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (second > 0 && first === 0 && third === 0)) return 'utf-16be';
  return 'utf-8';
}
