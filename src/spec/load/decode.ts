import { isUtf8 } from 'node:buffer';
import { TextFault } from './parsed.js';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

export interface Decoded {
  /** Without the byte order mark, and with line ends as they are. */
  text: string;
  encoding: Encoding;
  /** The length in bytes of the byte order mark. */
  markLength: number;
}

/** Bytes 0x80 to 0x9F. Some Node releases decode Windows-1252 as Latin-1, which gets these wrong. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const SAVE_AS_UTF8 = 'Save the file as UTF-8.';

/** Decodes a file as its byte order mark says; without one, as its bytes show. */
export function decode(input: Uint8Array): Decoded {
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.byteLength);
  const hasNoMark = bytes[0] !== 0 && bytes[1] !== 0 && (bytes[0] ?? 0) < 0x80;
  if (hasNoMark && isUtf8(bytes)) return { text: bytes.toString(), encoding: 'utf-8', markLength: 0 };
  const start = bytes.toString('hex', 0, 4);
  if (/^(?:fffe0000|0000feff|000000..|..000000)/.test(start)) {
    throw new TextFault('The file is UTF-32 or not text at all.', 0, SAVE_AS_UTF8);
  }
  if (/^(?:fffe|..00)/.test(start)) return decodeUtf16(bytes, 'utf-16le', start.startsWith('fffe') ? 2 : 0);
  if (/^(?:feff|00)/.test(start)) return decodeUtf16(bytes, 'utf-16be', start.startsWith('feff') ? 2 : 0);
  const markLength = start.startsWith('efbbbf') ? 3 : 0;
  if (isUtf8(bytes)) return { text: bytes.toString('utf8', markLength), encoding: 'utf-8', markLength };
  return decodeWindows1252(bytes);
}

function decodeUtf16(bytes: Buffer, encoding: Encoding, markLength: number): Decoded {
  if (bytes.length % 2 === 1) throw new TextFault('The file starts as UTF-16 but is cut short.', 0, SAVE_AS_UTF8);
  const littleEndian = encoding === 'utf-16le' ? bytes : Buffer.from(bytes).swap16();
  return { text: littleEndian.toString('utf16le', markLength), encoding, markLength };
}

function decodeWindows1252(bytes: Buffer): Decoded {
  const latin1 = bytes.toString('latin1');
  // The commonest UTF-8 sequences, which as Windows-1252 would be nonsense such as "Ã©".
  if (/^\xef\xbb\xbf|[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}/.test(latin1)) {
    const lossy = bytes.toString('utf8').replace(/^\ufeff/, '');
    const message = 'The file is UTF-8, but has bytes in another encoding here.';
    throw new TextFault(message, lossy.indexOf('\ufffd'), 'Retype the damaged characters.', lossy);
  }
  // Western text never has such a run of special characters; Cyrillic, Greek or Chinese in their own code pages do.
  const foreign = latin1.search(/([\x80-\xff])(?!\1)[\x80-\xff]{3}/);
  if (foreign !== -1)
    throw new TextFault('The file is neither Unicode nor Windows-1252.', foreign, SAVE_AS_UTF8, latin1);
  const text = latin1.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
  return { text, encoding: 'windows-1252', markLength: 0 };
}
