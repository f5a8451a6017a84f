export const context = { awsRequestId: 'id', functionName: 'fn', getRemainingTimeInMillis: () => 30_000 };

export function event(method, rawPath, { claims = { role: 'reader' }, ...fields } = {}) {
  return { version: '2.0', rawPath, requestContext: { http: { method }, authorizer: { jwt: { claims } } }, ...fields };
}
