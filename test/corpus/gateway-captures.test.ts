import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { httpEvent } from '../../src/hosts/testing/index.js';

const capture = (name) => JSON.parse(readFileSync(`../shared/corpus/events/voker/${name}.json`, 'utf8'));

// The captures are all of one request, which the Function URL's event holds without loss.
const sent = capture('functionurl-request');
const headers = {
  cookie: sent.headers.cookie,
  'content-type': sent.headers['content-type'],
  'x-voker-probe': sent.headers['x-voker-probe'].split(','),
};

const WHOLE = ['version', 'routeKey', 'resource', 'httpMethod', 'path', 'rawPath', 'rawQueryString', 'cookies'];
WHOLE.push('queryStringParameters', 'multiValueQueryStringParameters', 'pathParameters', 'body', 'isBase64Encoded');

/** What depends on the request alone. The recorder wrote absent fields as null. */
function comparable(event) {
  const sentHeaders = (map) => [...Object.keys(headers), 'content-length'].map((name) => map?.[name]);
  return {
    ...Object.fromEntries(WHOLE.map((field) => [field, event[field] ?? null])),
    headers: sentHeaders(event.headers),
    multiValueHeaders: sentHeaders(event.multiValueHeaders),
    contextPath: event.requestContext.http?.path ?? event.requestContext.path,
  };
}

test.each([
  ['rest', 'apigwv1-request', 'live'],
  ['http', 'apigwv2-request', undefined],
  ['url', 'functionurl-request', undefined],
  ['alb-multi', 'alb-request', undefined],
])('the %s event equals the live capture', (source, name, stage) => {
  const event = httpEvent('POST', `${sent.rawPath}?${sent.rawQueryString}`, {
    source,
    stage,
    headers,
    body: sent.body,
  });
  expect(comparable(event)).toEqual(comparable(capture(name)));
});

test.each(capture('ingress-paths'))('an HTTP API treats $sentPath as captured', ({ sentPath, httpAPIPath }) => {
  if (httpAPIPath) expect(httpEvent('GET', sentPath).rawPath).toBe(httpAPIPath);
  else expect(() => httpEvent('GET', sentPath)).toThrow('stray percent sign');
});
