import { readPath } from '../../router/http/path.js';
import { payloadV2 } from './payload-v2.js';
import { API_ID, type GatewayRequest, REGION } from './request.js';

export const FUNCTION_URL_DOMAIN = `${API_ID}.lambda-url.${REGION}.on.aws`;

/** The one format that loses nothing of a request's path or query. */
export function functionUrlEvent(request: GatewayRequest, authorizer?: object): object {
  return payloadV2(request, {
    rawPath: request.path,
    decodedPath: readPath(request.path, true)?.text ?? request.path,
    stage: '$default',
    accountId: 'anonymous',
    domainName: FUNCTION_URL_DOMAIN,
    authorizer,
  });
}
