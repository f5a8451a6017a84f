import { collect, type HttpResponse, isStream, toResponse, type WholeBody } from '../http/response.js';
import type { HttpResult } from '../http/result.js';
import { StartedStream } from '../http/started-stream.js';
import type { LambdaContext } from '../lambda/lambda-context.js';
import type { HttpEvent } from '../lambda/sources.js';
import type { Definition } from './definition.js';
import { noteErrorResult, resultForError } from './error-mapping.js';
import { HttpInvocation } from './http-invocation.js';
import { runPipeline } from './pipeline.js';
import type { Runtime } from './runtime.js';

/** Sends an answer as it is made. It resolves when all is sent, or the client has gone, and rejects if the body does. */
export type ResponseSink = (response: HttpResponse) => Promise<void>;

/** One request and its answer. Services are disposed before a whole answer leaves, so a failed commit is a 500. */
export class HttpExchange {
  readonly #app: Definition;
  readonly #source: HttpEvent;
  readonly #ctx: HttpInvocation;
  #status = 500;

  constructor(runtime: Runtime, source: HttpEvent, lambdaContext: LambdaContext) {
    this.#app = runtime.definition;
    this.#source = source;
    this.#ctx = new HttpInvocation(runtime, source, lambdaContext);
  }

  /** Gives the answer in the format of the event's source. */
  async answer(): Promise<object> {
    try {
      const response = this.#respond(await runPipeline(this.#app, this.#ctx));
      if (isStream(response.body)) response.body = await collect(response.body, this.#source.adapter.maxResponseBytes);
      const answer = this.#format(response);
      const disposal = this.#ctx.disposeServices();
      if (disposal) await disposal;
      return answer;
    } catch (error) {
      return await this.#recover(error, (response) => this.#format(response));
    } finally {
      this.#close();
    }
  }

  /** A streamed body keeps its services until it ends. */
  async stream(send: ResponseSink): Promise<void> {
    let response: HttpResponse;
    try {
      response = this.#respond(await runPipeline(this.#app, this.#ctx));
      if (isStream(response.body)) response.body = await StartedStream.of(response.body);
      else await this.#ctx.disposeServices();
    } catch (error) {
      response = await this.#recover(error, (recovered) => recovered);
    }
    try {
      await this.#deliver(response, send);
    } catch (error) {
      // The status has left already, so all that remains is to break the stream off.
      this.#status = 500;
      this.#ctx.log.error('{method} {path} failed while streaming', this.#ctx.method, this.#ctx.path, error);
      throw error;
    } finally {
      this.#close();
    }
  }

  async #deliver(response: HttpResponse, send: ResponseSink): Promise<void> {
    const isCutShort = () => response.body instanceof StartedStream && !response.body.isFinished;
    try {
      await send(response);
      if (isCutShort()) this.#ctx.markFailed(new Error('The client left before the end of the stream'));
    } catch (error) {
      this.#ctx.markFailed(error);
      throw error;
    } finally {
      await this.#ctx.disposeServices();
      // Wakes a source that is still waiting for its next chunk.
      if (isCutShort()) this.#ctx.deadline.cancel();
    }
  }

  #respond(result: HttpResult): HttpResponse {
    const { settings } = this.#app;
    const response = toResponse(result, settings);
    this.#status = response.status;
    if (response.status >= 400) noteErrorResult(result, this.#ctx);
    if (this.#ctx.method === 'HEAD') response.body = '';
    settings.cors?.decorate(this.#ctx.rawHeaders, response.headers);
    return response;
  }

  #format(response: HttpResponse): object {
    const { adapter, event } = this.#source;
    const { name, maxResponseBytes } = adapter;
    const answer = adapter.respond(response as HttpResponse<WholeBody>, event);
    // JSON makes at most six bytes of a character, so most answers need no weighing.
    if ((response.body as WholeBody).length * 8 < maxResponseBytes) return answer;
    const size = Buffer.byteLength(JSON.stringify(answer));
    if (size <= maxResponseBytes) return answer;
    throw new RangeError(
      `The response is too large: ${size} bytes as encoded, and the limit for ${name} is ${maxResponseBytes} bytes ` +
        `(${maxResponseBytes / 1024 / 1024} MB)`,
    );
  }

  /** Answers a failure that came after the pipeline: in serializing, weighing or disposing. */
  async #recover<Answer>(error: unknown, finish: (response: HttpResponse) => Answer): Promise<Answer> {
    try {
      return finish(this.#respond(await resultForError(error, this.#app.errorHooks, this.#ctx)));
    } catch (hookError) {
      return finish(this.#respond(await resultForError(hookError, [], this.#ctx)));
    } finally {
      await this.#ctx.disposeServices();
    }
  }

  #close(): void {
    const { method, route } = this.#ctx;
    this.#ctx.close({ method, route, status: this.#status }, this.#status < 500);
  }
}
