// Not imported: a bundler would move those imports to the top of the app, where every cold start pays for them.

export const sha256 = (text: string): string =>
  process.getBuiltinModule('node:crypto').createHash('sha256').update(text).digest('base64');

export const gzip = (text: string): Uint8Array => process.getBuiltinModule('node:zlib').gzipSync(text);

export const readText = (file: string | URL): Promise<string> =>
  process.getBuiltinModule('node:fs/promises').readFile(file, 'utf8');
