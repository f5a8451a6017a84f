export type { HttpSource } from '../gateway/source.js';
export { testEvents } from './events/index.js';
export type { InvocationResult } from './runtime-api/invocation-result.js';
export { type RuntimeApi, type RuntimeApiOptions, startRuntimeApi } from './runtime-api/server.js';
export { createTestClient, type TestClient, type TestClientOptions, type TestRequestOptions } from './test-client.js';
export { httpEvent } from './test-request.js';
export type { TestResponse } from './test-response.js';
export type { TestStream } from './test-stream.js';
