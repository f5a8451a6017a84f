import type { Principal } from '../auth/principal.js';
import { checkBodySize, type RawBody, RequestBody } from '../http/body.js';
import { parseCookies } from '../http/cookies.js';
import { HttpError, ValidationError } from '../http/errors.js';
import { type Fields, fieldsToObject } from '../http/fields.js';
import type { HeaderMap } from '../http/headers.js';
import { dropPrefix, type RequestPath, readPath, startsWithSegments } from '../http/path.js';
import { type BodyStream, isStream } from '../http/response.js';
import type { HttpResult } from '../http/result.js';
import { discard, holdErrors } from '../http/unread-stream.js';
import type { LambdaContext } from '../lambda/lambda-context.js';
import type { HttpEvent } from '../lambda/sources.js';
import type { LogFields } from '../logging/logger.js';
import type { RawInput, ValidInput } from '../validation/request-validator.js';
import type { RequestContext, TextMap } from './context.js';
import type { Definition } from './definition.js';
import { Invocation } from './invocation.js';
import type { Settings } from './options.js';
import type { Runtime } from './runtime.js';
import { gatewayCaller } from './sign-in.js';

const NO_BODY: RawBody = { content: '', isBase64: false };
const NO_PARAMETERS: TextMap = Object.freeze({});

/** The `ctx` of an HTTP request. */
export class HttpInvocation extends Invocation implements RequestContext, RawInput {
  declare readonly lambdaContext: LambdaContext;
  route: string | undefined;
  pathParameters = NO_PARAMETERS;
  signInFailure: { error: unknown } | undefined;
  readonly #app: Definition;
  readonly #source: HttpEvent;
  readonly #settings: Settings;
  /** Undefined when the path is too long or malformed. */
  readonly #path: RequestPath | undefined;
  readonly #hasBasePath: boolean;
  #streams: BodyStream[] | undefined;
  #isIdentified = false;
  #rawHeaders: HeaderMap | undefined;
  #headers: TextMap | undefined;
  #queryFields: Fields | undefined;
  #queryParameters: TextMap | undefined;
  #cookies: TextMap | undefined;
  #requestBody: RequestBody | undefined;
  #body: { value: unknown } | undefined;

  constructor(runtime: Runtime, source: HttpEvent, lambdaContext: LambdaContext) {
    super(runtime, lambdaContext);
    const { settings } = runtime.definition;
    const { basePath, limits } = settings;
    const { rawPath, adapter } = source;
    const path = rawPath.length > limits.pathLength ? undefined : readPath(rawPath, adapter.pathIsEncoded);
    this.#app = runtime.definition;
    this.#source = source;
    this.#settings = settings;
    this.#hasBasePath = basePath !== '' && path !== undefined && startsWithSegments(path.masked, basePath);
    this.#path =
      path && this.#hasBasePath
        ? { text: dropPrefix(path.text, basePath.length), masked: dropPrefix(path.masked, basePath.length) }
        : path;
  }

  get method(): string {
    return this.#source.method;
  }

  get path(): string {
    return this.#path?.text ?? this.#source.rawPath;
  }

  get basePath(): string {
    const { adapter, event } = this.#source;
    return (adapter.stagePrefix?.(event) ?? '') + (this.#hasBasePath ? this.#settings.basePath : '');
  }

  get event(): unknown {
    return this.#source.event;
  }

  get sourceIp(): string | undefined {
    return this.#source.adapter.sourceIp(this.#source.event);
  }

  get headers(): TextMap {
    return this.#headers ?? this.rawHeaders;
  }

  get cookies(): TextMap {
    this.#cookies ??= parseCookies(this.rawHeaders.cookie);
    return this.#cookies;
  }

  get queryParameters(): TextMap {
    this.#queryParameters ??= fieldsToObject(this.queryFields, (values) => values.at(-1));
    return this.#queryParameters;
  }

  get queryAll(): RequestContext['queryAll'] {
    return (name) => [...(this.queryFields.get(name) ?? [])];
  }

  get body(): unknown {
    this.#body ??= { value: this.requestBody.parse() };
    return this.#body.value;
  }

  get text(): string {
    return this.requestBody.text;
  }

  get bytes(): Buffer {
    return this.requestBody.bytes;
  }

  override get user(): Principal | undefined {
    if (!this.#isIdentified) {
      const { caller, adapter, event } = this.#source;
      this.signIn(gatewayCaller(this.#app, caller ?? adapter.identity?.(event)));
    }
    return super.user;
  }

  override signIn(user: Principal | undefined): void {
    this.#isIdentified = true;
    super.signIn(user);
  }

  get rawHeaders(): HeaderMap {
    this.#rawHeaders ??= this.#source.adapter.headers(this.#source.event);
    return this.#rawHeaders;
  }

  get queryFields(): Fields {
    this.#queryFields ??= this.#source.adapter.query(this.#source.event);
    return this.#queryFields;
  }

  get requestBody(): RequestBody {
    const { adapter, event } = this.#source;
    this.#requestBody ??= new RequestBody(
      adapter.body(event) ?? NO_BODY,
      this.rawHeaders['content-type'],
      this.#settings,
    );
    return this.#requestBody;
  }

  /** Throws unless the request is within the limits. Gives the path to match, less one trailing slash. */
  admit(): RequestPath {
    const { adapter, event, rawPath } = this.#source;
    const { pathLength, bodyBytes } = this.#settings.limits;
    if (rawPath.length > pathLength) throw new HttpError(414, `The path is longer than ${pathLength} characters`);
    if (!this.#path) throw new ValidationError('The path has malformed percent-encoding');
    checkBodySize(adapter.body(event) ?? NO_BODY, bodyBytes);
    const { text, masked } = this.#path;
    // `//` keeps its slash, so that it is no second spelling of the root.
    return masked.length > 2 && masked.endsWith('/')
      ? { text: text.slice(0, -1), masked: masked.slice(0, -1) }
      : this.#path;
  }

  /** Takes charge of a result's stream, which may never be read: HEAD drops it, and middleware may replace it. */
  track(result: HttpResult): HttpResult {
    if (isStream(result.body)) this.#streams = [...(this.#streams ?? []), holdErrors(result.body)];
    return result;
  }

  override close(summary?: LogFields, success?: boolean): void {
    this.#streams?.forEach(discard);
    super.close(summary, success);
  }

  /** From here on, `ctx` shows the validated values. The route's types say what they are. */
  accept(valid: ValidInput): void {
    if ('path' in valid) this.pathParameters = { ...this.pathParameters, ...(valid.path as TextMap) };
    if ('query' in valid) this.#queryParameters = valid.query as TextMap;
    if ('body' in valid) this.#body = { value: valid.body };
    if ('header' in valid) {
      const declared = Object.entries(valid.header ?? {}).map(([name, value]) => [name.toLowerCase(), value]);
      this.#headers = Object.assign(Object.create(null), this.rawHeaders, Object.fromEntries(declared));
    }
  }
}
