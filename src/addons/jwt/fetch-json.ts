import type { IncomingMessage } from 'node:http';

const MAX_BYTES = 1024 * 1024;

/** Follows no redirect. It is not `fetch`, which is slower to load than `node:https`. */
export async function fetchJson(url: URL, timeoutMs: number): Promise<unknown> {
  const { get } = url.protocol === 'http:' ? await import('node:http') : await import('node:https');
  const signal = AbortSignal.timeout(Math.ceil(timeoutMs));
  // A connection that is kept would be dead by the time that a frozen function needs it again.
  const headers = { accept: 'application/json', connection: 'close', 'user-agent': 'routewright' };
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      get(url, { headers, signal }, resolve).on('error', reject);
    });
    if (response.statusCode === 200) return JSON.parse(await readText(response));
    response.destroy();
    throw new Error(`The answer has the status ${response.statusCode}`);
  } catch (error) {
    throw signal.aborted ? new Error(`No answer came within ${timeoutMs} ms`) : error;
  }
}

async function readText(response: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new RangeError(`The answer is larger than ${MAX_BYTES} bytes`);
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}
