import type { HttpResponse } from '../../router/http/response.js';
import { reasonPhrase } from '../../router/http/status.js';
import { JSON_TYPE } from '../../util/media-type.js';

/** A request that the gateway answers itself, so that the function never sees it. */
export class GatewayRefusal extends Error {
  override name = 'GatewayRefusal';
  readonly status: number;

  constructor(status: number, reason: string) {
    super(reason);
    this.status = status;
  }

  /** In API Gateway's format, with the reason that it would not give. */
  get response(): HttpResponse<string> {
    const body = JSON.stringify({ message: reasonPhrase(this.status), reason: this.message });
    return { status: this.status, headers: { 'content-type': JSON_TYPE }, cookies: [], body };
  }
}
