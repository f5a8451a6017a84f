import { isRecord } from '../../../util/record.js';
import { parsePayload, type StreamedResponse } from './invocation-result.js';

const HTTP_INTEGRATION = 'application/vnd.awslambda.http-integration-response';
const DELIMITER = Buffer.alloc(8);

/** Takes a streamed response apart as it arrives: a JSON prelude and eight NUL bytes if it is HTTP, then the body. */
export class StreamReader {
  readonly #contentType: string | undefined;
  readonly #onChunk: ((chunk: Buffer) => void) | undefined;
  readonly #chunks: Buffer[] = [];
  /** What has come of the prelude, until its end is seen. */
  #head: Buffer | undefined;
  #prelude: StreamedResponse['prelude'];

  constructor(contentType: string | undefined, onChunk?: (chunk: Buffer) => void) {
    this.#contentType = contentType;
    this.#onChunk = onChunk;
    if (contentType === HTTP_INTEGRATION) this.#head = Buffer.alloc(0);
  }

  add(chunk: Buffer): void {
    const body = this.#head ? this.#afterPrelude(Buffer.concat([this.#head, chunk])) : chunk;
    if (!body?.length) return;
    this.#chunks.push(body);
    this.#onChunk?.(body);
  }

  get response(): StreamedResponse {
    return { contentType: this.#contentType, prelude: this.#prelude, body: this.#head ?? Buffer.concat(this.#chunks) };
  }

  #afterPrelude(head: Buffer): Buffer | undefined {
    const end = head.indexOf(DELIMITER);
    this.#head = end < 0 ? head : undefined;
    if (end < 0) return undefined;
    const prelude = parsePayload(head.subarray(0, end));
    if (isRecord(prelude)) this.#prelude = prelude;
    return head.subarray(end + DELIMITER.length);
  }
}
